"""A cross while its map is being built, and the account of what has left it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._genetics.scheme import Scheme
from ..._inference.generation import settle
from ..._inference.learning.trust import learn
from ..._inference.prepare import Prepared, model_under
from ..._inference.replicates import groups_of
from ..._inference.screening import causes
from ..._linkage.phase import with_phase_turned
from ..._observation.line_faults import discounted
from ..._observation.pooling import pooled
from ..._support.messages import counted, listed, tell, withheld
from ...cross import Cross, take
from ...errors import InputError
from ...learned import is_faulty
from ...model import Model, scheme_of
from ...trust import Trust
from .._group.evidence import MarkerEvidence, plain_weights

_UNREADABLE_NOISE, _UNREADABLE_MIXTURE = 0.3, 0.35
_POOLED = ", and pooled with it"


class MapDraft:
    """`model` is complete but for any error rate left out. Without `screen`, what is faulty stays."""

    trust: Trust
    first_guess: Model
    remedy = ""  # the route's own, if no marker is left

    def __init__(
        self, cross: Cross, given: Model, screen: bool, seed: int, jobs: int | None, progress: bool
    ) -> None:
        self.cross, self.model, self.screen = cross, given, screen
        self.seed, self.jobs, self.progress = seed, jobs, progress
        self.twins: dict[str, str] = {}  # the line that each duplicate was pooled with
        self._given, self._aside = given, [pd.DataFrame(columns=["kind", "name", "reason"], dtype=object)]

    @property
    def scheme(self) -> Scheme:
        return scheme_of(self.model)

    def turn(self, turned: np.ndarray) -> None:
        self.cross = with_phase_turned(self.cross, turned, self.scheme)

    def settle(self) -> None:
        with withheld("generation-estimated"):
            self.model = self.first_guess = settle(self.cross, self._given)

    def set_aside(self, kind: str, reasons: pd.Series) -> None:
        """Leave out the lines or markers that index `reasons`."""
        names = self.cross.lines if kind == "line" else self.cross.markers.index
        if len(reasons) == len(names):
            raise InputError(
                f"Every {kind} would be set aside; {reasons.index[0]}, for one, is {reasons.iloc[0]!r}. "
                + (self.remedy if kind == "marker" else "")
                + "Check the genotype codes, lower lod (--lod), or switch off screening (--no-screen)."
            )
        self._aside.append(
            pd.DataFrame({"kind": kind, "name": reasons.index, "reason": reasons.to_numpy(object)})
        )
        if len(reasons):
            kept = np.flatnonzero(~names.isin(reasons.index))
            self.cross = take(self.cross, rows=kept) if kind == "line" else take(self.cross, columns=kept)

    def screen_out(self, kind: str, reasons: pd.Series) -> None:
        if self.screen:
            self.set_aside(kind, reasons)

    def screen_lines(self, screened: pd.DataFrame) -> None:
        """Set aside lines for their `reason`. One that is the `same_as` another is pooled with that."""
        if not self.screen:
            return
        twins, whole = screened["same_as"][screened["same_as"] != ""], self.cross
        self.set_aside("line", screened["reason"] + np.where(screened["same_as"] == "", "", _POOLED))
        if len(twins):
            kept = self.cross.lines
            whole = whole.subset(lines=[*kept, *twins.index])
            self.cross = pooled(whole, groups_of(whole.lines, twins))
            self.twins = {name: twins.get(twin, twin) for name, twin in self.twins.items()} | twins.to_dict()

    def aside(self, *kinds: str) -> pd.DataFrame:
        """Of those `kinds`, or of both. Also tells the user."""
        table = pd.concat(self._aside, ignore_index=True)
        table = table[table["kind"].isin(kinds or ("line", "marker"))].reset_index(drop=True)
        for (kind, cause), names in table.groupby(["kind", causes(table["reason"])])["name"]:
            text = f"Set aside {counted(len(names), kind)} ({cause}): {listed(names)}."
            if kind == "line":
                tell("lines-set-aside", text, lines=names)
            else:
                tell("markers-set-aside", text, markers=names)
        return table

    def arrange(self, columns: np.ndarray, **values: object) -> None:
        """Put the markers in this order, after giving them these values."""
        self.cross = take(self.cross.replace(markers=self.cross.markers.assign(**values)), columns=columns)

    def learn(self, positions: np.ndarray | float = np.nan, *, is_rough: bool = False) -> None:
        """Learn the map of the markers as they stand, spaced like `positions`, and what to trust.

        Lines whose own genotypes cannot be read are set aside, and replicates are pooled.
        """
        markers = self.cross.markers
        blank = self.cross.replace(markers=markers[["chr"]].assign(cm=np.nan, bp=positions))
        cross, model, self.trust = learn(
            blank, self._given, self.model, self.jobs, self.progress, is_rough=is_rough
        )
        self.cross = cross.replace(markers=markers.assign(cm=cross.markers["cm"]))
        self.model = self._given = model.replace(error_rate=self._given.error_rate)
        lines = self.trust.learned.lines
        unreadable = (
            lines["reason"].isin(["blank", "outcross"])
            | (lines["noise"] >= _UNREADABLE_NOISE)
            | (lines["mixture"] >= _UNREADABLE_MIXTURE)
        )
        if self.screen and not unreadable.all():
            reasons = (lines["reason"] + ": its own genotypes cannot be read").where(
                unreadable, "duplicate of " + lines["same_as"] + ": the same genome"
            )
            leaves = unreadable | (lines["same_as"] != "")
            self.screen_lines(lines.assign(reason=reasons)[leaves])
            self.trust = self.trust.of_lines(np.flatnonzero(~leaves))

    def prepared(self, cross: Cross) -> Prepared:
        """The cross, each of whose markers has been given its place, with what was learned of them."""
        trust, markers = self.trust.within(cross.lines, cross.markers), cross.markers
        trust = trust.with_columns(links_to="", swapped=markers["swapped"])
        trust = replace(trust, fitted=markers["cm"].to_numpy(), is_unplaced=np.zeros(len(markers), bool))
        return Prepared(
            cross.replace(trust=trust), model_under(trust, self.model), trust, self.jobs, self.progress
        )

    @property
    def sites(self) -> pd.DataFrame:
        """What was last learned of the markers that remain."""
        return self.trust.learned.sites.loc[self.cross.markers.index]

    def on_trial(self) -> Prepared:
        """The sound lines, with each trusted site's own error rate and bias, and the others heard anew."""
        ready = self.prepared(take(self.cross, rows=self.trust.sound_rows))
        assert ready.trust is not None
        weights = np.where(
            is_faulty(self.sites)[:, None, None], plain_weights(self.model), ready.trust.weights
        )
        model = self.model.replace(error_rate=self.trust.learned.error_rate)
        return replace(
            ready, cross=ready.cross.forget(), model=model, trust=replace(ready.trust, weights=weights)
        )

    def weighed_evidence(self) -> MarkerEvidence:
        ready = self.on_trial()
        assert ready.trust is not None
        plain = MarkerEvidence.of(ready.cross, self.model)
        signals = discounted(plain.signals, ready.trust.faults, self.scheme)
        return replace(plain, signals=signals, weights=ready.trust.weights)


def doubts(sites: pd.DataFrame) -> pd.Series:
    """A reason for each distrusted site."""
    details = {
        "noisy": "many of its calls contradict its neighbours'",
        "paralogue": "its reads come from two copies",
        "not segregating": "every line shows the same",
        "unlinked": "it follows no place on the map",
        "parent not uniform": "a parent gave its family both alleles",
        "misplaced": "it does not follow its neighbours, and has no clear place elsewhere",
    }
    reasons = sites["reason"][is_faulty(sites)]
    return reasons.map(lambda reason: f"{reason}: {details[reason]}")
