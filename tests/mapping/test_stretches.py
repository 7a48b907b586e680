"""Stretches that were reversed or moved are proposed for the move that undoes it."""

import numpy as np
import pandas as pd
import pytest
from support import F6_MARKOV, INBRED_MARKOV, for_models

from ril_exact import Model, simulate
from ril_exact._inference.chromosome import Chromosome
from ril_exact.mapping._order.arrangement import Arrangement
from ril_exact.mapping._order.moves import improve_segments
from ril_exact.mapping._order.walk import Walk

TRUE = np.arange(40)
WRONG = {
    "reversed": np.r_[:10, 24:9:-1, 25:40],
    "end reversed": np.r_[:25, 39:24:-1],
    "moved": np.r_[:8, 16:30, 8:16, 30:40],
    "moved and reversed": np.r_[:8, 16:40, 15:7:-1],
}


@for_models(INBRED_MARKOV, F6_MARKOV, Model(design="bc", error_rate=0.01, markov=True))
@pytest.mark.parametrize("fault", WRONG)
def test_long_segments_return_to_their_places(model, fault):
    cross = simulate(model.replace(error_rate=0), lines=400, markers=40, length_cm=120, seed=1).cross
    walk = Walk(Chromosome.of(cross, "1").solver(model), TRUE)
    start = walk.refitted(Arrangement(TRUE, 0.03 * np.argsort(WRONG[fault])), 0.01)
    order = np.argsort(improve_segments(walk, start, 0.01).places).tolist()
    assert order in (TRUE.tolist(), TRUE[::-1].tolist())


def test_a_loosely_linked_piece_changes_ends_though_many_short_moves_promise_more():
    cm = np.r_[np.arange(13) * 0.5, 36, 38, 40]
    markers = pd.DataFrame({"chr": "1", "cm": cm}, [f"m{number}" for number in range(16)])
    for seed in range(8):
        cross = simulate(INBRED_MARKOV, lines=90, markers=markers, missing=0.1, seed=seed).cross
        walk = Walk(Chromosome.of(cross, "1").solver(INBRED_MARKOV), np.arange(16))
        right, wrong = (
            walk.refitted(Arrangement(np.arange(16), places / 100), 0.01)
            for places in (cm, np.where(cm > 20, 6 - cm, cm))
        )
        assert improve_segments(walk, wrong, 0.01).loglik > right.loglik - 0.5
