import numpy as np
import pandas as pd
import pytest
from support import F6_MARKOV, INBRED, population, sequenced_cross

import ril_exact as rx
from ril_exact._inference.chromosome import Chromosome
from ril_exact._inference.gaps import refit, two_point_gaps
from ril_exact.model import scheme_of


def test_closing_gaps_early_reaches_the_plain_searchs_maximum():
    cross = population(INBRED, lines=60, markers=700, length_cm=60)
    chromosome = Chromosome.of(cross, "1")
    plain = refit(
        chromosome.solver(INBRED),
        chromosome.columns,
        two_point_gaps(cross.calls, chromosome.columns, scheme_of(INBRED)),
    )
    found = rx.estimate_map(cross.replace(markers=cross.markers.assign(cm=np.nan)), INBRED).chromosomes.iloc[
        0
    ]
    assert abs(found.loglik - plain.loglik) < 0.02
    assert abs(found.length_cm - plain.length_cm) < 0.2


@pytest.mark.slow
def test_crowded_sites_do_not_gather_by_their_errors(monkeypatch):
    monkeypatch.setattr("ril_exact.mapping._order.search.MOST_UNITS", 1200)
    truth = rx.simulate(F6_MARKOV, lines=80, markers=4000, length_cm=60, seed=1).truth
    built = rx.build_map(sequenced_cross(truth, 1.0), rx.Model(6, markov=True), jobs=1)
    realised = rx.estimate_map(truth.subset(markers=truth.markers.index[::20]), F6_MARKOV)
    assert built.markers["bin"].max() <= 650
    assert built.chromosomes["length_cm"].item() == pytest.approx(
        realised.chromosomes["length_cm"].item(), rel=0.15
    )
    assert abs(built.markers["cm"].corr(truth.markers["cm"])) > 0.99


@pytest.mark.slow
@pytest.mark.parametrize("seed", [9, 22])
def test_no_stretch_of_a_dense_map_stays_reversed(seed):
    rng = np.random.default_rng(seed)
    names = [f"m{i}" for i in rng.permutation(2000)]
    table = pd.DataFrame({"chr": "1", "cm": np.sort(rng.uniform(0, 120, len(names)))}, index=names)
    cross = rx.simulate(rx.Model(error_rate=0.01), lines=200, markers=table, missing=0.2, seed=seed).cross
    found = rx.order_markers(cross, rx.Model(np.inf, markov=True)).markers.index
    true_cm, in_order = table["cm"][found].to_numpy(), table["cm"].to_numpy()
    assert min(abs(true_cm - in_order).max(), abs(true_cm[::-1] - in_order).max()) < 3
