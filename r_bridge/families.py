"""What the R package asks for several families."""

from contextlib import nullcontext
from typing import Any

import numpy as np
import pandas as pd

import ril_exact as rx
from ril_exact._support.messages import as_told, withheld
from ril_exact.model import scheme_of

from .columns import as_table
from .crosses import new_cross
from .request import Request, for_r
from .wire import named
from .workflow import reading_options


@for_r
def fit_population(request: Request) -> Any:
    options, run = reading_options(request), request.run
    step, threshold, html, anchor = (
        options.pop(name, None) for name in ("step", "threshold", "html", "anchor")
    )
    if isinstance(columns := request.fields["options"]["pedigree"], dict):
        options["pedigree"] = pd.DataFrame({name: own.tolist() for name, own in columns.items()})
    population, model = rx.read_population(options.pop("file"), **options), request.model_to_fit
    built = None if anchor is None else rx.build_map(population, model, anchor=bool(anchor), **run)
    population = (built and built.population) or population
    with withheld() if built else nullcontext():
        result = rx.impute(population, model, threshold=threshold, probability=False, **run)
    if html is not None:
        rx.write_map_report(as_told(built or result), html, **run)
    population = result.population or population
    with withheld():  # the imputation has told them
        founders = rx.founder_probabilities(population, model, step=step, **run)
        crosses = {
            name: new_cross(cross, scheme_of(cross.model or result.model), is_estimated=False)
            for name, cross in population.split(result.cross).items()
        }
    positions, tables = founders.positions, {"families": population.families}
    if result.learned is not None:
        tables |= {"lines": result.learned.lines, "sites": result.learned.sites}
    stated = population.pedigree["family"]
    family = tables.get("lines", stated.to_frame()).get("family", stated)
    if step:  # R/qtl2 widens an interval past any position that is named like a pseudomarker
        positions = positions.set_axis(
            [f"{name}@{cm:.10g}" for name, cm in positions[["chr", "cm"]].to_numpy()]
        )
    chromosomes = {name: np.flatnonzero(positions["chr"] == name) for name in positions["chr"].unique()}
    return {
        "crosses": crosses,
        "lines": founders.lines.to_numpy(object),
        "founders": founders.founders.to_numpy(object),
        "family": family.where(family != "", stated).to_numpy(object),
        "probs": {
            name: founders.values[:, at].swapaxes(1, 2).astype(float) for name, at in chromosomes.items()
        },
        "map": {
            name: named(positions["cm"].to_numpy()[at], positions.index[at])
            for name, at in chromosomes.items()
        },
        "pheno": as_table(population.cross.phenotypes.reset_index(drop=True)),
        "tables": {name: as_table(table) for name, table in tables.items()},
    }
