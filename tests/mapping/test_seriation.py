from itertools import combinations

import numpy as np
import pytest

from ril_exact._linkage.two_point import gap_for
from ril_exact.mapping._order.seriation import short_path


@pytest.mark.parametrize("count", [2, 3, 12, 40])
def test_no_reversal_shortens_the_first_guess(count):
    shares = np.triu(np.random.default_rng(count).uniform(0.01, 0.45, (count, count)), 1)
    shares += shares.T
    path, cost = short_path(shares).tolist(), gap_for(shares) + 0.1 * shares
    assert sorted(path) == list(range(count))
    for start, stop in combinations(range(count + 1), 2):
        other = path[:start] + path[start:stop][::-1] + path[stop:]
        assert cost[other[:-1], other[1:]].sum() > cost[path[:-1], path[1:]].sum() - 2e-6
