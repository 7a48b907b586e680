"""Backcrosses, intermating and doubling, against the master equation."""

import subprocess
from itertools import product
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import master_equation
from support import assert_frequencies, cross_of, logliks, marker_table, sequence_counts

import ril_exact as rx
from ril_exact._genetics.scheme import scheme_named
from ril_exact._inference.chromosome import Chromosome

# Backcrosses, intermatings, selfings, and whether the lines were doubled.
STEPS = {
    "BC1F2": (1, 0, 1, False),
    "BC1F5": (1, 0, 4, False),
    "BC2S3": (2, 0, 3, False),
    "BC3S2": (3, 0, 2, False),
    "BC2F1": (2, 0, 0, False),
    "BC2DH": (2, 0, 0, True),
    "BC1F2DH": (1, 0, 1, True),
    "F3DH": (0, 0, 2, True),
    "IM4F8": (0, 4, 6, False),
    "IM2DH": (0, 2, 0, True),
    "BC1IM2F3": (1, 2, 1, False),
    "BC1RIL": (1, 0, inf, False),
}
CM = [0, 4, 15, 33, 70]
each_design = pytest.mark.parametrize("design", STEPS)


def model_of(design, recurrent="A", **options):
    generation = inf if design.endswith("RIL") else None
    return rx.Model(generation, design=design, recurrent=recurrent if "BC" in design else None, **options)


def table_of(design, cm, recurrent="A", m=0, p=0.0):
    table = master_equation.scheme_table(cm, *STEPS[design], m=m, p=p)
    return np.flip(table) if recurrent == "B" else table


@pytest.mark.slow
@each_design
@pytest.mark.parametrize(("m", "p", "limit"), [(0, 0, 1e-4), (4, 0.1, 1e-3)])
def test_every_genotype_has_its_likelihood(design, m, p, limit):
    table = table_of(design, CM, m=m, p=p)
    is_possible = table > 1e-12
    found = logliks(cross_of(1 + np.argwhere(is_possible), CM), model_of(design, m=m, p=p, error_rate=0))
    assert table[is_possible] @ abs(found - np.log(table[is_possible])) <= limit


@each_design
@pytest.mark.parametrize("recurrent", "AB")
@pytest.mark.parametrize("cm", [0.01, 8, 70])
def test_two_loci_and_their_slopes(design, recurrent, cm):
    scheme = scheme_named(design, None, recurrent)
    moves, slopes = (scheme.shares[:, None] * part[0] for part in scheme.transitions(np.array([cm / 100])))
    below, table, above = (table_of(design, [0, cm + step], recurrent) for step in (-1e-3, 0, 1e-3))
    assert_allclose(moves, table, atol=1e-12)
    assert_allclose(slopes, (above - below) / 2e-5, atol=1e-6)


def test_two_loci_are_those_of_rqtls_bcsft(rscript):
    """From R/qtl's own test function, since its calc.genoprob stores only half of each table."""
    designs = {"BC1F2": (1, 1), "BC1F5": (1, 4), "BC2S3": (2, 3), "BC3S2": (3, 2), "BC2F1": (2, 0)}
    calls = "".join(f"steps({s}L, {t}L)\n" for s, t in designs.values())
    script = f"""library(qtl)
    room <- replicate(7, double(64), simplify = FALSE)
    steps <- function(...) {{
      out <- do.call(.C, c(list("bcsft_wrap", mf.h(17), c(...)), room, PACKAGE = "qtl"))
      cat(sprintf("%.15g", exp(out[[5]][1:9])), "\\n")
    }}
    {calls}"""
    rows = subprocess.run([rscript, "-"], input=script, capture_output=True, text=True, check=True).stdout
    for design, row in zip(designs, rows.splitlines(), strict=True):
        scheme = scheme_named(design)
        at = np.ix_(scheme.genotypes, scheme.genotypes)
        theirs = np.array(row.split(), float).reshape(3, 3).T
        assert_allclose(scheme.transitions(np.array([0.17]))[0][0][at], theirs[at], atol=1e-10)
        assert scheme.rqtl_generations == designs[design]


@pytest.mark.parametrize("design", ["BC2S3", "BC2F1", "BC2DH", "IM4F8"])
@pytest.mark.parametrize("recurrent", "AB")
def test_posteriors_slopes_paths_and_draws(design, recurrent):
    """On soft calls, whose evidence the oracle takes as it stands."""
    cm, rng = np.array(CM[:4]), np.random.default_rng(0)
    weights = (rng.random((19, 4, 3)) ** 3).astype(np.float32)
    cross = cross_of(np.zeros((19, 4), int), cm).replace(likelihoods=weights)
    weights, table = cross.likelihoods.astype(float), table_of(design, cm, recurrent)
    chromosome = Chromosome.of(cross, "1")
    solver, sites = chromosome.solver(model_of(design, recurrent, m=0, error_rate=0)), chromosome.sites
    joint = master_equation.joint_posterior(weights, table)
    assert_allclose(solver.posterior(*sites).transpose(2, 0, 1), master_equation.marginals(joint), atol=1e-4)
    for gap, slope in enumerate(solver.slopes(*sites).gradient):
        moved = (cm + step * (np.arange(4) > gap) for step in (-1e-3, 1e-3))
        below, above = (master_equation.logliks(weights, table_of(design, at, recurrent)) for at in moved)
        assert slope == pytest.approx((above - below).sum() / 2e-5, rel=2e-3, abs=2e-3)
    best = np.transpose(np.unravel_index(joint.reshape(19, -1).argmax(axis=1), joint.shape[1:]))
    assert np.array_equal(solver.best_sequences(*sites), best + 1)
    assert_frequencies(sequence_counts(solver.draws(*sites, 3000, rng)[..., 17]), joint[17])


@each_design
def test_simulated_lines(design):
    recurrent, cm = "B" if design == "BC2S3" else "A", [0, 15, 45]
    truth = rx.simulate(model_of(design, recurrent), lines=1500, markers=marker_table(cm), seed=1).truth
    assert_frequencies(sequence_counts(truth.calls), table_of(design, cm, recurrent, m=4, p=0.1))


@pytest.mark.parametrize("design", ["BC1F2", "BC2S3", "BC2DH"])
def test_lines_without_calls_have_the_expected_crossovers(design):
    table = table_of(design, [0, 1e-3])
    cross = cross_of(np.zeros((300, 2), int), [0, 100])
    found = rx.find_crossovers(cross, model_of(design, m=0, error_rate=0.01)).counts.to_numpy().mean()
    assert found == pytest.approx((1 - np.trace(table)) / 1e-5, rel=0.04)


@pytest.mark.parametrize(
    ("written", "design", "generation"),
    [
        ("bc2s3", "BC2F4", 4),
        ("BC2 F4", "BC2F4", 4),
        ("f5", "ril", 5),
        ("F2", "f2", 2),
        ("BC1F1", "bc", inf),
        ("BC1S0", "bc", inf),
        ("F1DH", "dh", inf),
        ("BC2F1DH", "BC2DH", inf),
        ("IM4S6", "IM4F8", 8),
        ("bc1ril", "BC1RIL", None),
    ],
)
def test_one_spelling(written, design, generation):
    model = rx.Model(design=written)
    assert (model.design, model.generation) == (design, generation)
    assert model == rx.Model(generation, design=design)


@pytest.mark.parametrize(
    ("design", "reason"),
    [
        *product(["BC2", "IM4"], ["does not say"]),
        ("S3", "F4 to some"),
        *product(["F1", "BC0F1"], ["does not segregate"]),
        *product(["BC1F0", "IM2F1"], ["impossible"]),
        *product(["BC9F2", "IM13F2", "F31", "BC1S999999999"], ["too long"]),
        *product(["", "F5BC1", "BC1F2:3", "RILDH", "F" + "9" * 5000, 5], ["no crossing scheme"]),
    ],
    ids=lambda value: str(value)[:16],
)
def test_schemes_that_cannot_be_read(design, reason):
    with pytest.raises(rx.InputError, match=f"{reason}.*BC2S3 .the same as BC2F4"):
        rx.Model(design=design)


def test_a_design_and_its_generation_change_together():
    model = rx.Model(design="BC1F5", recurrent="b")
    assert model.replace(generation=7) == rx.Model(design="BC1F7", recurrent="B")
    assert model.replace(design="BC2DH") == rx.Model(design="BC2DH", recurrent="B")
    assert model.replace(design="F3") == rx.Model(3, design="ril")
    for options in ({"generation": 6}, {"sex_ratio": 2}):
        with pytest.raises(rx.InputError):
            rx.Model(design="BC1F5", **options)
    with pytest.raises(rx.InputError, match="no recurrent parent"):
        rx.Model(design="F5", recurrent="A")


def test_a_saved_model_has_its_scheme(tmp_path):
    rx.write_model(model := rx.Model(design="BC2S3", recurrent="B"), path := tmp_path / "model.json")
    assert rx.read_model(path) == model and '"version": 3' in path.read_text()
