"""From the sites of a VCF to a `Cross`."""

import re
from pathlib import Path
from typing import Any, cast
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ...._support.messages import counted, listed, tell
from ....calls import MISSING
from ....cross import Cross, as_soft_calls, take, with_origin
from ....errors import InputError
from ....origin import Origin
from ....soft_calls import SoftCalls
from .cells import REVERSED, Dialect
from .judging import settle
from .origin import KEPT_HEADER, KEPT_VERSIONS, PARENTS_HEADER, UNUSED_HEADER, VcfOrigin, samples_of, stamp_of
from .sites import Found, Sites
from .writer import RANKS_HEADER

_RECORD_COLUMNS = ["record", "first", "second"]


def cross_of(sites: Sites, header: str) -> Cross:
    found, dialect = sites.found, sites.dialect
    _check(found, dialect)
    omits_reference = settle(dialect, found.batches, header)
    is_haploid = np.any([cells.is_haploid for cells in found.batches], axis=0)
    called_from = dict.fromkeys(key for cells in found.batches for key in cells.called_from)
    calls, soft = _joined(found, dialect.samples)
    cm, bp, *numbers = np.array(found.numbers).reshape(-1, 5).T
    markers = pd.DataFrame(
        {"chr": found.chromosomes, "cm": cm, "bp": bp.astype(np.int64)}, pd.Index(found.names, name="marker")
    )
    letters = pd.Categorical(np.array(found.letters, object))
    records, parts = np.transpose(numbers).astype(np.int32), np.array(found.parts, np.int32).reshape(-1, 4)
    columns: Any = slice(None)
    if (
        markers.index.has_duplicates
        and not dialect.is_own
        and f"{KEPT_HEADER}{KEPT_VERSIONS[0]}\n" not in header
    ):
        originals = _originals(markers, letters.codes.reshape(-1, 2), calls)
        if (repeats := np.flatnonzero(originals != np.arange(len(originals)))).size:
            columns = np.delete(np.arange(len(originals)), repeats)
            parts = np.vstack([parts, np.column_stack([repeats, records[repeats]])])
            parts[:, 0] = np.searchsorted(columns, originals[parts[:, 0]])
            markers, calls = markers.iloc[columns], calls[:, columns]
            soft = soft and soft.selected(lambda cells: cells[:, columns])
    names = _numbered(markers.index, dialect.source)
    spelled = pd.DataFrame({"first": letters[0::2][columns], "second": letters[1::2][columns]}, names)
    origin = None
    if isinstance(dialect.source, Path):
        origin = VcfOrigin(
            dialect.source.absolute(),
            stamp_of(dialect.source),
            dialect.options.encoding,
            header,
            pd.DataFrame(records[columns], names, _RECORD_COLUMNS),
            not dialect.is_own and (len(found.alleles) > 1 or len(names) == 1),
            pd.DataFrame(parts[:, 1:], names[parts[:, 0]], _RECORD_COLUMNS),
            spelled,
            is_haploid,
            omits_reference,
        )
    cross = Cross(
        calls=calls,
        likelihoods=cast(Any, soft),
        read_error_rate=dialect.options.read_error_rate,
        markers=markers.set_axis(names).drop(columns="bp" if RANKS_HEADER in header else []),
        lines=pd.Index(sites.samples),
        origin=Origin(vcf=origin, letters=None if dialect.is_own else spelled),
    )
    _note_joined(dialect.source, names[parts[:, 0]])
    _note_evidence(found, dialect, listed(called_from))
    return _as_recorded(cross, dialect, header) if dialect.is_kept else cross


def _check(found: Found, dialect: Dialect) -> None:
    source = dialect.source
    for reason, count in found.skipped.items():
        tell("sites-left-out", f"{source}: left out {counted(count, 'site')} {reason}.")
    if not found.names or not dialect.samples:
        raise InputError(
            f"{source} has no samples, or no biallelic site that passed its filters. Check the file."
        )
    if found.fields:
        return
    if dialect.options.hard_calls and not any(cells.is_called for cells in found.batches):
        raise InputError(
            f"{source} has no GT, which hard_calls (--hard-calls) needs. Call genotypes first, or "
            "leave it out."
        )
    if not any(cells.called_from for cells in found.batches):
        raise InputError(f"{source} has no GT, PL, GL, AD, GP or DS of diploids. Call genotypes first.")


def _joined(found: Found, samples: int) -> tuple[np.ndarray, SoftCalls | None]:
    """Lets go of each batch once it is used."""
    parts = [cells.soft or as_soft_calls(cells.calls) for cells in found.batches]
    calls, first = np.empty((samples, len(found.names)), np.uint8), 0
    for cells in found.batches:
        calls[:, first : (first := first + len(cells.calls))] = cells.calls.T
    found.batches.clear()
    return calls, SoftCalls.joined(parts) if found.fields else None


def _originals(markers: pd.DataFrame, letters: np.ndarray, calls: np.ndarray) -> np.ndarray:
    """For each marker itself, or an earlier one that it only repeats, as where files overlapped."""
    originals, alike = np.arange(len(markers)), np.flatnonzero(markers.index.duplicated(keep=False))
    own = markers.iloc[alike]
    keys = [own.index, own["chr"].to_numpy(), own["bp"].to_numpy(), *letters[alike].T]
    first = pd.Series(alike).groupby(keys).transform("first").to_numpy()
    later, first = alike[first != alike], first[first != alike]
    is_same = own["bp"].to_numpy()[np.searchsorted(alike, later)] > 0
    for row in calls:
        is_same &= (row[later] == row[first]) | (row[later] == MISSING)
    originals[later[is_same]] = first[is_same]
    return originals


def _numbered(names: pd.Index, source: object) -> pd.Index:
    if not names.has_duplicates:
        return names
    tell("names-made-up", f"{source}: numbered the repeated names {listed(names[names.duplicated()])}.")
    numbered, taken, times = names.tolist(), set(names), dict[str, int]()
    for at in np.flatnonzero(names.duplicated()).tolist():
        name = numbered[at]
        while numbered[at] in taken:
            times[name] = times.get(name, 1) + 1
            numbered[at] = f"{name}.{times[name]}"
        taken.add(numbered[at])
    return pd.Index(numbered, name=names.name)


def _note_joined(source: object, further: pd.Index) -> None:
    """From the marker of each record that is not its first."""
    if len(names := further.unique()):
        tell(
            "records-joined",
            f"{source}: joined {counted(len(further) + len(names), 'record')}, which were split by allele or "
            f"repeated, into {counted(len(names), 'marker')}: {listed(names, 3)}.",
            markers=names,
        )


def _note_evidence(found: Found, dialect: Dialect, called_from: str) -> None:
    for (key, fault), names in found.faults.items():
        what = (
            "has the alleles the other way round from GT at {}, and is read to agree with GT"
            if fault == REVERSED
            else "contradicts GT at {}, and is not used there"
        ).format(counted(len(names), "site"))
        tell("vcf-field-faulty", f"{dialect.source}: {key} {what}: {listed(names, 3)}.", markers=names)
    evidence = f"soft calls from {listed(found.fields)}" if found.fields else f"calls from {called_from}"
    if dialect.is_kept or dialect.options.parents:
        evidence += f", with alleles by {'INFO/PA' if dialect.is_kept else 'the parents'}"
    elif dialect.options.parents is None:
        evidence += ", with REF = A and ALT = B"
    tell("alleles-read", f"{dialect.source}: {evidence}.")


def _as_recorded(cross: Cross, dialect: Dialect, header: str) -> Cross:
    """Without the samples that were no lines when it was written, unless now named as parents."""
    parents, unused = (_header_names(header, key) for key in (PARENTS_HEADER, UNUSED_HEADER))
    named, samples = set(dialect.options.parents or parents), cross.lines.tolist()
    is_same, is_other = named == set(parents), cross.lines.isin(unused)
    pools = {at: name for name in parents for at in samples_of(name, samples) if not is_other[at]}
    if f"{KEPT_HEADER}{KEPT_VERSIONS[0]}\n" in header:  # it knows no pools
        pools = {at: name for at, name in pools.items() if samples[at] == name}
    is_other[list(pools)] = True
    is_other[[at for name in (() if is_same else named) for at in samples_of(name, samples)]] = False
    if is_other.all():
        raise InputError(f"{dialect.source} holds only parents and unused samples. Give a file with lines.")
    # Physical order settles ties in cM, as it did when the map was fitted.
    order = np.lexsort((cross.markers["bp"], pd.factorize(cross.markers["chr"])[0]))
    cross = take(cross, np.flatnonzero(~is_other), order)
    if not (parents and is_same):
        return cross
    pooled_in = {samples[at]: name for at, name in pools.items() if samples[at] != name}
    return with_origin(cross, parents=parents, pooled_in=pooled_in)


def _header_names(header: str, key: str) -> tuple[str, ...]:
    found = re.search(f"^{key}(.*)$", header, re.MULTILINE)
    return tuple(map(unquote, found[1].split(","))) if found else ()
