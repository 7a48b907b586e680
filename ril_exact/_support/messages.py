"""How findings and progress reach the user, and the wording that they share with errors."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple

from ..findings import MISLEADING_IN_SEVERAL_FAMILIES, SEVERITY_OF, Finding

logger = logging.getLogger("ril_exact")
PROGRESS = "progress"  # in the place of a severity: no result keeps such a note


class Audience(NamedTuple):
    """Where one thread's findings go. Those that are `held` go nowhere else."""

    collectors: tuple[list[Finding], ...] = ()
    unwanted: frozenset[str] = frozenset()
    held: list[Finding] | None = None
    holds_progress: bool = False


_audience = ContextVar("audience", default=Audience())  # noqa: B039


def tell(code: str, text: str, *, lines: Iterable[object] = (), markers: Iterable[object] = ()) -> None:
    """Add a finding to the result that is being made, and log it."""
    pass_on(Finding(code, SEVERITY_OF[code], text, _names(lines), _names(markers)))


def note(text: str, about: str = PROGRESS) -> None:
    """Log how a run is going."""
    pass_on(Finding(about, PROGRESS, text))


def pass_on(finding: Finding) -> None:
    audience, is_progress = _audience.get(), finding.severity == PROGRESS
    if finding.code in audience.unwanted:
        return
    if not is_progress:
        lacking = [collector for collector in audience.collectors if finding not in collector]
        for collector in lacking:
            collector.append(finding)
        if len(lacking) < len(audience.collectors):  # it has been told
            return
    if audience.held is not None and (audience.holds_progress or not is_progress):
        audience.held.append(finding)
    else:
        # Warning level, so that it shows in a program that never configured logging.
        logger.warning(str(finding), extra={"finding": None if is_progress else finding})


@contextmanager
def _addressing(audience: Audience) -> Iterator[None]:
    token = _audience.set(audience)
    try:
        yield
    finally:
        _audience.reset(token)


@contextmanager
def collected() -> Iterator[list[Finding]]:
    """The findings of the work inside, each once. They are still passed on."""
    audience, findings = _audience.get(), list[Finding]()
    with _addressing(audience._replace(collectors=(*audience.collectors, findings))):
        yield findings


def recall(findings: list[Finding]) -> None:
    """Collect, before any others, findings that the user has already been told."""
    for collector in _audience.get().collectors:
        collector[:0] = [finding for finding in findings if finding not in collector]


def told_so_far() -> tuple[Finding, ...]:
    """By the outermost work that collects."""
    collectors = _audience.get().collectors
    return tuple(collectors[0]) if collectors else ()


def as_told(result: Any) -> Any:
    """With all the findings of the command or the R call so far, so that its report shows the same."""
    return replace(result, findings=tuple(dict.fromkeys([*result.findings, *told_so_far()])))


@contextmanager
def withheld(*codes: str) -> Iterator[None]:
    """Do not pass on the findings of inner work that have these codes, or with no codes any of them."""
    audience = _audience.get()
    with _addressing(audience._replace(unwanted=audience.unwanted | set(codes or SEVERITY_OF))):
        yield


def while_reading(*, is_design_stated: bool) -> AbstractContextManager[None]:
    """A reader does not know a stated design, so the analysis tells whichever of these still holds."""
    return withheld("skewed-alleles", "taken-as-backcross") if is_design_stated else nullcontext()


@contextmanager
def told_first(code: str, misleading: Iterable[str]) -> Iterator[None]:
    """Any finding with that code goes before the others of the work inside, and silences the `misleading`."""
    findings: list[Finding] = []
    try:
        with held(unwanted_codes(), with_progress=False) as findings:
            yield
    finally:
        silenced = {*misleading} if any(finding.code == code for finding in findings) else ()
        for finding in sorted(findings, key=lambda finding: finding.code != code):
            if finding.code not in silenced:
                pass_on(finding)


def unless_several_families(findings: Iterable[Finding]) -> AbstractContextManager[None]:
    """In a file of several families that is taken for one, sound sites seem faulty and the assembly wrong."""
    if all(finding.code != "several-families" for finding in findings):
        return nullcontext()
    return withheld(*MISLEADING_IN_SEVERAL_FAMILIES)


def unwanted_codes() -> frozenset[str]:
    return _audience.get().unwanted


@contextmanager
def held(unwanted: frozenset[str], *, with_progress: bool) -> Iterator[list[Finding]]:
    """For a task, whose caller passes its findings on in the tasks' order."""
    outer, findings = _audience.get(), list[Finding]()
    with _addressing(Audience((), unwanted, findings, with_progress or outer.holds_progress)):
        yield findings


def _names(given: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, given.tolist() if hasattr(given, "tolist") else given))


def listed(names: Iterable[object], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(value: float) -> str:
    """For the eye: two decimals, or three digits of a smaller number."""
    return f"{value:.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"
