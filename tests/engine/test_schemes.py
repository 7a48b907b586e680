"""What each scheme says of its lines, against the master equation and counted gametes."""

from functools import reduce
from itertools import product
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import master_equation
from scipy.linalg import expm
from sd.oracles import counted_stahl_gametes
from support import assert_frequencies, sequence_counts

from ril_exact._genetics.scheme import DESIGN_OF_TYPE, scheme_named
from ril_exact._hmm.markov.chain import MarkovChain
from ril_exact._hmm.markov.engine import MarkovEngine
from ril_exact._hmm.observations import Observations, Pool

NAMES = [
    ("f2", None, "A"),
    ("ril", 3, "A"),
    ("ril", 7, "A"),
    ("ril", inf, "A"),
    ("dh", None, "A"),
    ("bc", None, "A"),
    ("bc", None, "B"),
]
each_scheme = pytest.mark.parametrize("name", NAMES, ids=str)


def two_loci(name, cm):
    design, generation, recurrent = name
    if design in ("f2", "ril"):
        return master_equation.genotype_table([0, cm], generation or 2)
    table = np.zeros((3, 3))
    for gamete, chance in zip(
        product((0, 1), repeat=2), counted_stahl_gametes(np.array([0, cm]), 0, 0), strict=True
    ):
        table[tuple(np.multiply(gamete, 2) if design == "dh" else np.add(gamete, recurrent == "B"))] = chance
    return table


@each_scheme
@pytest.mark.parametrize("cm", [0.01, 8, 70])
def test_two_locus_probabilities_and_their_slopes(name, cm):
    scheme, table = scheme_named(*name), two_loci(name, cm)
    moves, slopes = (scheme.shares[:, None] * part[0] for part in scheme.transitions(np.array([cm / 100])))
    assert_allclose(moves, table, atol=1e-12)
    assert_allclose(slopes, (two_loci(name, cm + 1e-3) - two_loci(name, cm - 1e-3)) / 2e-5, atol=1e-6)
    assert scheme.genotypes.tolist() == np.flatnonzero(table.sum(axis=1) > 1e-9).tolist()
    centred = np.arange(3) - table.sum(axis=1) @ np.arange(3)
    correlation = centred @ table @ centred / (table.sum(axis=1) @ centred**2)
    assert MarkovChain(scheme).correlation(np.array([cm / 100]))[0] == pytest.approx(correlation)
    assert MarkovChain(scheme).morgans_at(correlation) == pytest.approx(cm / 100, rel=0.01)


@each_scheme
def test_expected_crossovers(name):
    expected = (1 - np.trace(two_loci(name, 1e-3))) / 1e-5
    assert scheme_named(*name).crossovers_per_morgan == pytest.approx(expected, rel=1e-4)


def test_names_in_r():
    schemes = [scheme_named(*name) for name in NAMES]
    assert [scheme.rqtl_type for scheme in schemes] == ["f2", "bcsft", "bcsft", "riself", "dh", "bc", "bc"]
    assert [scheme.qtl2_type for scheme in schemes] == ["f2", "riself", "riself", "riself", "dh", "bc", "bc"]
    assert [DESIGN_OF_TYPE[scheme.rqtl_type] for scheme in schemes] == [name[0] for name in NAMES]


class Lopsided:
    """A reversible chain over three genotypes of unequal shares, as lines selfed after a backcross have."""

    shares = np.array([0.7, 0.1, 0.2])
    _rates = np.array([[0, 3, 1], [3, 0, 9], [1, 9, 0]]) * shares

    def transitions(self, morgans):
        generator = self._rates - np.diag(self._rates.sum(axis=1))
        moves = np.array([expm(generator * gap) for gap in morgans]).reshape(-1, 3, 3)
        return moves, moves @ generator


@pytest.mark.parametrize("cells", [16, 10**6])
def test_the_markov_pass_assumes_no_symmetry(cells, monkeypatch):
    for name in ("_SEGMENT_CELLS", "_CELLS_AT_ONCE"):
        monkeypatch.setattr(f"ril_exact._hmm.markov.engine.{name}", cells)
    scheme, rng, gaps = Lopsided(), np.random.default_rng(0), np.array([0.02, 0.3, 0, 0.1])
    weights, columns = rng.random((20, 5, 3)) ** 3, np.arange(5)
    data = Observations(np.arange(100, dtype=np.uint32).reshape(20, 5), weights.reshape(-1, 3))
    engine = MarkovEngine(MarkovChain(scheme), Pool(data, np.ones(3, bool)), np.arange(20))

    def table(gaps):
        return reduce(
            lambda so_far, step: so_far[..., None] * step, scheme.transitions(gaps)[0], scheme.shares
        )

    joint = master_equation.joint_posterior(weights, table(gaps))
    assert_allclose(engine.loglik(columns, gaps), master_equation.logliks(weights, table(gaps)))
    for lines, span, tile in engine.posterior_tiles(columns, gaps):
        assert_allclose(tile.transpose(2, 0, 1), master_equation.marginals(joint)[lines, span])
    for gap, slope in zip(np.eye(4) * 1e-6, engine.slopes(columns, gaps).gradient, strict=True):
        ends = [np.sum(master_equation.logliks(weights, table(gaps + step * gap))) for step in (0, 1)]
        assert slope == pytest.approx((ends[1] - ends[0]) / 1e-6, rel=1e-3)
    best = np.transpose(np.unravel_index(joint.reshape(20, -1).argmax(axis=1), joint.shape[1:]))
    assert np.array_equal(engine.best_sequences(columns, gaps), best + 1)
    assert_frequencies(sequence_counts(engine.draws(columns, gaps, 4000, rng)[..., 17]), joint[17])
