"""What a geneticist should know of a joint fit."""

import pandas as pd

from ..._support.messages import counted, listed, tell, withheld
from ...cross import UNPLACED
from ...learned import is_faulty
from ...model import Model
from ...population import Population, on_map
from ..plausibility import check_lengths
from ..remarks import tell_faulty_markers, tell_miscalls, tell_order, tell_spacing
from .finishing import NOT_UNIFORM
from .fit import JointFit, fit_population
from .parentage import OTHER_FAMILY, SELF


def tell_fit(population: Population, fit: JointFit, *, is_new: bool) -> None:
    """For the population on the fit's map."""
    _tell_parents(population, fit)
    _tell_schemes(population, fit)
    check_lengths(population.cross, is_screened=not fit.believes)
    if fit.believes:
        return
    sites, opening = fit.learned.sites, "" if is_new else "As learned before: "
    faulty = sites["reason"][is_faulty(sites)]
    tell("learned", opening + fit.learned.summary.partition("\n")[0], markers=faulty.index)
    tell_miscalls(fit.model, fit.given)
    tell_order(sites["reason"])
    _tell_lines(fit.learned.lines)
    tell_faulty_markers(
        faulty[faulty != NOT_UNIFORM], int(sites["trusted"].sum()), "kept but not used for the map"
    )
    _tell_regions(population, fit)
    tell_spacing(sites[sites["trusted"]])


def _tell_parents(population: Population, fit: JointFit) -> None:
    names, texts, parents = population.founders.lines, [], []
    for family, side, share, better in fit.wrong_parents:
        parents.append(fit.families.iloc[family]["parent_b" if side else "parent_a"])
        other = f", where {names[better]} fits" if better >= 0 else ""
        texts.append(f"{parents[-1]} in family {fit.families.index[family]} ({share:.0%} of sites{other})")
    if texts:
        tell(
            "parents-doubtful",
            f"The offspring contradict the genotypes of {listed(texts, 4)}. Check the pedigree and those "
            "samples, or the alleles are wrong wherever the lines were not typed.",
            lines=dict.fromkeys(parents),
        )


def _tell_schemes(population: Population, fit: JointFit) -> None:
    families, given = fit.families, population.forget().families["scheme"]
    is_open = (given == "") | given.str.endswith("RIL")
    if (fit.given.design or fit.given.generation) is not None:
        is_open[:] = fit.given.generation is None
    for code, chosen, source in (
        ("design-inferred", is_open, "taken from the calls"),
        ("design-read", ~is_open, "read"),
    ):
        groups = families[chosen].groupby("scheme", sort=False)
        if kinds := [f"{scheme} ({listed(own.index, 2)})" for scheme, own in groups]:
            remedy = " A scheme in the pedigree overrides that." * (code == "design-inferred")
            tell(code, f"The families' schemes are {source} as {'; '.join(kinds)}.{remedy}")
    if len(turned := families.index[families["recurrent"] == "B"]) and fit.given.recurrent is None:
        tell(
            "recurrent-is-b", f"The lines of family {listed(turned)} were backcrossed to their second parent."
        )
    if better := [
        f"{name} ({scheme.name}, not {families['scheme'][name]})" for name, scheme in fit.doubted.items()
    ]:
        tell(
            "design-doubted",
            f"Another scheme fits far better in family {listed(better)}. Check the pedigree.",
        )


def _tell_lines(lines: pd.DataFrame) -> None:
    strays = lines[lines["reason"] == OTHER_FAMILY]
    if len(strays):
        named = listed(f"{name} ({row.parent_a} x {row.parent_b})" for name, row in strays.iterrows())
        tell(
            "other-family",
            f"Other parents than the pedigree's fit {counted(len(strays), 'line')}: {named}. Each is "
            "analysed with those, and does not shape the map or the parents. Correct the pedigree.",
            lines=strays.index,
        )
    doubted = lines[~lines["trusted"] & (lines["reason"] != OTHER_FAMILY)]
    if kinds := [
        f"{len(own):,} {reason} ({listed(own.index, 4)})" for reason, own in doubted.groupby("reason")
    ]:
        tell(
            "doubtful-lines",
            f"Doubtful lines, of {len(lines):,}: {'; '.join(kinds)}. They are kept, but do not shape the map "
            "or the parents. Check those samples.",
            lines=doubted.index,
        )


def check_uniformity(population: Population, model: Model, jobs: int | None, progress: bool) -> None:
    """Of the parents of one family, on the map of its own analysis, which cannot show that."""
    markers = population.markers[population.markers["cm"].notna() & (population.markers["chr"] != UNPLACED)]
    if len(markers) and not model.hets_blanked:
        population = on_map(population, markers.sort_values("cm", kind="stable"))
        with withheld():
            fit = fit_population(population, model.replace(error_rate=None), False, jobs, progress)
        _tell_regions(population, fit)


def _tell_regions(population: Population, fit: JointFit) -> None:
    places, markers = [], list[str]()
    for name, regions in fit.regions.items():
        for family, side, sites in sorted(regions, key=lambda region: -len(region.sites)):
            names, row = fit.chromosomes[name].markers[sites], fit.families.iloc[family]
            first, last = population.markers["cm"][names[[0, -1]]]
            parent = row["parent_b" if side else "parent_a"]
            places.append(
                (len(sites), f"{parent} in family {row.name} ({name}, {first:.0f} to {last:.0f} cM)")
            )
            markers += names.tolist()
    if places:
        tell(
            "parent-not-uniform",
            f"A parent gave its family both alleles over {counted(len(places), 'region')}, so the F1 plants "
            f"differed there: {listed((text for _, text in sorted(places, reverse=True)), 3)}. "
            "If you know which lines are from which F1 plant, make each a family with a parent of its own.",
            markers=dict.fromkeys(markers),
        )


def line_doubts(lines: pd.DataFrame) -> pd.Series:
    """The reason for each doubted line, with the parents that fit it where they are others."""
    own = lines[~lines["trusted"]]
    reasons = own["reason"].mask(own["reason"] == SELF, f"{SELF} of " + own["parent_a"])
    return reasons.mask(
        reasons == OTHER_FAMILY, f"{OTHER_FAMILY}: " + own["parent_a"] + " x " + own["parent_b"]
    )
