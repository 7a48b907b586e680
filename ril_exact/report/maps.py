"""A built map, or an imputation, as one self-contained HTML page."""

from functools import partial
from typing import Any

import pandas as pd

from .._inference.carried import taken_up
from .._inference.designs import under_scheme
from .._inference.families.departures import family_disagreements
from .._inference.families.prepared import PreparedFamilies, as_fitted
from .._inference.families.remarks import line_doubts
from .._inference.prepare import Need, Prepared, prepare
from .._support.messages import collected, listed, withheld
from ..cross import Cross
from ..errors import InputError
from ..imputation import Imputation
from ..io._text.outputs import check_name
from ..io._text.paths import FilePath
from ..lines import surveyed
from ..mapping._build.draft import causes, doubts
from ..mapping.building import Build
from ..model import error_rate_of, scheme_of
from ..plots.population import plot_crossovers, plot_distortion, plot_family_coverage
from ..population import fit_of
from ..recombination.crossovers import counted_roughly
from ..recombination.distortion import distortion_of
from .map_pictures import WIDTH, genotype_pictures, map_pictures
from .page import picture, write_page

_SHOWN_CHROMOSOMES, _SHOWN_FAMILIES, _SHOWN_ROWS = 50, 60, 200
_SECTIONS = {  # the part of the page that shows each kind of finding
    code: section
    for section, codes in {
        "map": "alleles-exchanged chromosome-in-parts chromosomes-fused long-chromosome map-too-long "
        "phase-unsure short-group weak-linkage wide-gaps",
        "conflicts": "assembly-conflict markers-moved",
        "linkage": "order-doubtful out-of-phase",
        "genotypes": "too-many-switches",
        "lines": "many-crossovers",
        "families": "family-disagrees",
        "distortion": "distorted skewed-alleles",
        "aside": "doubtful-lines doubtful-markers lines-set-aside many-faulty-markers other-family",
    }.items()
    for code in codes.split()
}


def write_map_report(
    result: Build | Imputation,
    path: FilePath,
    *,
    title: str = "this population",
    jobs: int | None = None,
    progress: bool = False,
) -> None:
    """Write the result of `build_map` or `impute` as one HTML file that opens with what needs attention."""
    if not isinstance(result, Build | Imputation):
        raise InputError(
            f"write_map_report takes the result of build_map or impute, not {type(result).__name__}."
        )
    check_name(path, "report")
    counts = None
    if isinstance(result, Build):  # the same as in its table of the lines
        counts = surveyed(result, None, seed=0, jobs=jobs, progress=progress)[1]
    write_with_counts(result, counts, path, title, jobs, progress)


def write_with_counts(
    result: Build | Imputation,
    counts: pd.DataFrame | None,
    path: FilePath,
    title: str,
    jobs: int | None,
    progress: bool,
) -> None:
    """`write_map_report`, where the lines' crossovers may have been counted."""
    build = result if isinstance(result, Build) else None
    with withheld():  # the result has these
        whole = _prepared(result, jobs, progress)
        ready = whole.placed()
        after = None if build else result.cross
        pictures = genotype_pictures(ready, after)
    with collected() as own, withheld("markov-stand-in"):
        crossovers = counted_roughly(ready, counts)
        families = _families(ready, build) if isinstance(ready, PreparedFamilies) else None
        # Pooled families of several schemes have no one expected share.
        distortion = None if families else distortion_of(ready, 0)
    mapped, doubted = _mapped(ready), _doubted(whole, build)
    totals, markers = crossovers.counts.sum(axis=1), mapped.markers
    findings = list(dict.fromkeys([*result.findings, *own]))
    table = _chromosomes(markers, build).assign(crossovers=crossovers.counts.mean())
    largest = table.index[table.index.isin(table["markers"].nlargest(_SHOWN_CHROMOSOMES).index)]
    write_page(
        "maps.html",
        path,
        title=title,
        is_build=build is not None,
        findings=findings,
        sections=_SECTIONS,
        lines=len(mapped.lines),
        generation=families["words"] if families else scheme_of(result.model).name,
        families=families,
        error_rate=error_rate_of(ready.model),
        crossovers=totals.median(),
        chromosomes=table,
        shown=table.loc[largest].reset_index().to_dict("records"),
        conflicts=None if build is None or build.conflicts is None else build.conflicts.to_dict("records"),
        is_mixed=any(finding.code == "several-families" for finding in findings),
        doubts=[(*key, rows.to_dict("records")) for key, rows in doubted.groupby(["kind", "cause", "fate"])],
        most_rows=_SHOWN_ROWS,
        by_line=picture(partial(plot_crossovers, crossovers), 3.5, WIDTH),
        **({} if distortion is None else _distortion(distortion[distortion["chr"].isin(largest)])),
        **pictures,
        **map_pictures(_labelled(mapped.subset(chr=largest), table)),
    )


def _prepared(result: Build | Imputation, jobs: int | None, progress: bool) -> Prepared:
    if result.population is not None and (fit := fit_of(result.population)) is not None:
        return as_fitted(result.population, fit, jobs, progress)
    cross, model = taken_up(getattr(result, "observed", None) or result.cross, result.model)
    return prepare(*under_scheme(cross, model), Need.TRUST, jobs, progress)


def _distortion(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "threshold": table.attrs["threshold"],
        "distortion": picture(partial(plot_distortion, table), 3.8, WIDTH),
    }


def _families(ready: PreparedFamilies, build: Build | None) -> dict[str, Any]:
    table, apart = ready.fit.families, family_disagreements(ready) if build is None else build.disagreements
    assert apart is not None
    shown = (
        table.nsmallest(_SHOWN_FAMILIES, "coverage").index if len(table) > _SHOWN_FAMILIES else table.index
    )
    segregating = pd.DataFrame(ready.fit.segregating, ready.fit.learned.sites.index, table.index)[shown]
    plot = partial(plot_family_coverage, ready.cross.markers, segregating, apart)
    return {
        "words": f"{listed(table['scheme'].unique())} lines",
        "rows": table.reset_index().to_dict("records"),
        "disagreements": apart.to_dict("records"),
        "picture": picture(plot, 1.2 + 0.22 * len(shown), WIDTH),
        "is_whole": len(shown) == len(table),
    }


def _mapped(ready: Prepared) -> Cross:
    """The markers that the map rests on."""
    if ready.learned is None:
        return ready.cross
    trusted = ready.learned.sites["trusted"][ready.cross.markers.index]
    return ready.cross.subset(markers=trusted.index[trusted | ~trusted.any()])


def _doubted(ready: Prepared, build: Build | None) -> pd.DataFrame:
    """Each line and marker that was set aside or distrusted: `kind`, `name`, `reason`, `cause` and `fate`."""
    parts = [pd.DataFrame(columns=["kind", "name", "reason", "fate"])]
    if build is not None:
        parts.append(build.set_aside.assign(fate="set aside"))
    if (learned := ready.learned) is not None:
        lines, sites = learned.lines["reason"][~learned.lines["trusted"]], doubts(learned.sites)
        if isinstance(ready, PreparedFamilies):
            lines = line_doubts(learned.lines)
        else:
            homes = learned.sites["links_to"][learned.sites["links_to"] != ""]
            sites[homes.index] = "misplaced: it links to " + homes
        for kind, reasons in (("line", lines), ("marker", sites)):
            rows = {"kind": kind, "name": reasons.index, "reason": reasons.to_numpy(object)}
            parts.append(pd.DataFrame(rows).assign(fate="kept but not used for the map"))
    table = pd.concat([part.astype(object) for part in parts], ignore_index=True)
    return table.assign(cause=causes(table["reason"]))


def _chromosomes(markers: pd.DataFrame, build: Build | None) -> pd.DataFrame:
    cm = markers.groupby("chr", sort=False)["cm"]
    gaps = cm.diff().fillna(0).groupby(markers["chr"], sort=False)
    table = pd.DataFrame({"markers": cm.size(), "length_cm": cm.max() - cm.min(), "gap_cm": gaps.max()})
    if build is None or build.conflicts is not None:
        return table
    return table.join(build.chromosomes.filter(["file_chr", "agreement"]).dropna().astype(object)).fillna("")


def _labelled(cross: Cross, chromosomes: pd.DataFrame) -> Cross:
    """Groups with the name of the file's chromosome beside their number."""
    if "file_chr" not in chromosomes:
        return cross
    labels = {name: f"{name} ({own})" if own else name for name, own in chromosomes["file_chr"].items()}
    return cross.replace(markers=cross.markers.assign(chr=cross.markers["chr"].map(labels)))
