"""Have the largest kernels compiled by helpers, while a first run compiles those that it needs sooner."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .._hmm.exact import kernels, path_kernels
from .._hmm.observations import Observations
from .._hmm.solver import Solver
from .._support.compile import Kernel, compiled_ahead
from .._support.parallel import jobs_or_cores
from ..io.formats.vcf import samples
from ..io.formats.vcf.rewriting import Rewriting
from ..model import Model


@contextmanager
def foreseeing(
    model: Model, jobs: int | None, *, draws: bool = False, rewrites: bool = False
) -> Iterator[None]:
    """Around work that learns and then uses the model. It may also need `draws`, and rewrite a VCF."""
    rehearsals: dict[Kernel, Callable[[], None]] = {}
    if jobs_or_cores(jobs) > 1:
        if draws and not model.markov:
            rehearsals = dict.fromkeys([kernels.sweep, path_kernels.draw_sequences], _draw)
        elif model.error_rate is None and not model.markov:
            rehearsals = {kernels.sweep: _score}
        rehearsals |= {samples.rewrite_cells: _rewrite} if rewrites else {}
    with compiled_ahead(rehearsals):
        yield


def _solver() -> Solver:
    """Doubled haploids need no chain built."""
    return Solver(Model(design="dh"), Observations(np.zeros((2, 2), np.uint8), np.ones((1, 3))))


def _score() -> None:
    _solver().loglik(np.arange(2), np.zeros(1))


def _draw() -> None:
    _score()
    _solver().draws(np.arange(2), np.zeros(1), 1, np.random.default_rng(0))


def _rewrite() -> None:
    rewriting = Rewriting(np.zeros(1, np.intp), np.zeros(1, bool), np.zeros(1, bool), has_chances=False)
    rewriting.old_calls([["1", "1", ".", "A", "C", ".", ".", ".", "GT", "0/0"]], np.array([[0, 1]]))
