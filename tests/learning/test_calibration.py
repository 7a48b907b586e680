"""The written GP of samples from another cross, against the simulated truth."""

import numpy as np
import pytest
from raw_calls import raw_calls, sequenced, write_vcf

from ril_exact.cli import main

OFF_TYPES = 4  # the first lines


def written(raw, folder):
    """Lines x sites x 3 of GP, in the order AA, AB, BB."""
    source, target = str(folder / "raw.vcf"), folder / "imputed.vcf"
    write_vcf(source, raw)
    options = ["--parents", "P1,P2", "--generation", "6", "--keep-alleles", "--jobs", "1"]
    with pytest.raises(SystemExit, match="0"):
        main(["impute", source, *options, "-o", str(target)])
    rows = [line.split("\t")[11:] for line in target.read_text().splitlines() if line[0] != "#"]
    chances = np.array([[cell.split(":")[1].split(",") for cell in row] for row in rows], float)
    chances[::3] = chances[::3, :, ::-1]  # where P1 has the alternative allele
    return chances.swapaxes(0, 1)


def stated_and_found(chances, genotypes):
    """Shares of wrong calls."""
    return 1 - chances.max(axis=1).mean(), (chances.argmax(axis=1) != genotypes).mean()


def test_sites_that_only_off_types_make_polymorphic(tmp_path):
    raw, rng = raw_calls(lines=60, sites=400, chromosomes=1, faults=0), np.random.default_rng(0)
    shown, is_fixed = raw.truth.calls.astype(int) - 1, np.arange(400) % 8 == 0
    shown[:OFF_TYPES] = np.where(rng.random((OFF_TYPES, 400)) < 0.1, 2 - shown[:OFF_TYPES], shown[:OFF_TYPES])
    shown[:, is_fixed] = 0
    shown[:OFF_TYPES, is_fixed] = 2 * (rng.random((OFF_TYPES, is_fixed.sum())) < 0.8)
    raw = raw._replace(reads=sequenced(shown / 2, 1.0, rng))
    chances, unread = written(raw, tmp_path), is_fixed & ~raw.reads.any(axis=2)
    is_off = np.arange(60)[:, None] < OFF_TYPES
    stated, found = stated_and_found(chances[unread & is_off], shown[unread & is_off])
    assert found < 0.35 and stated == pytest.approx(found, abs=0.12)
    assert stated_and_found(chances[unread & ~is_off], shown[unread & ~is_off])[1] == 0


def test_noisy_lines_whose_sites_share_their_reads(tmp_path):
    raw, rng = raw_calls(lines=60, sites=800, chromosomes=2, faults=0), np.random.default_rng(0)
    shown = raw.truth.calls[:, ::2].astype(int) - 1
    is_foreign = (rng.random(shown.shape) < 0.2) & (np.arange(60)[:, None] < OFF_TYPES)
    shown = np.where(is_foreign, 2 * rng.integers(2, size=shown.shape), shown)
    raw = raw._replace(reads=sequenced(shown / 2, 0.7, rng).repeat(2, axis=1))
    unread = ~raw.reads.any(axis=2) & (np.arange(60)[:, None] < OFF_TYPES)
    stated, found = stated_and_found(written(raw, tmp_path)[unread], shown.repeat(2, axis=1)[unread])
    assert stated == pytest.approx(found, rel=0.25)
