"""Reduced chains, built on demand and kept on disk. Any fault in the cache only costs a rebuild."""

import hashlib
import os
import threading
from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from ..._genetics.notation import Steps
from ..._genetics.scheme import Scheme
from ..._support.messages import note
from ..._support.parallel import one_blas_thread
from ...errors import NumericalError
from .chain import Chain, Recipe

# Raise this when the file's layout changes, or when the builder gives other numbers.
_FORMAT_VERSION = 2
_ATTEMPTS = 6
BUILDING_CHAIN = "building-chain"
_locks: dict[Recipe, threading.Lock] = {}


def cache_folder() -> Path:
    return Path(os.environ.get("RIL_EXACT_CACHE") or user_cache_path("ril-exact", appauthor=False))


def reduced_chain(steps: Steps, m: int, p: float, sex_ratio: float, rank: int, sturdy: bool = False) -> Chain:
    if m == 0 or p == 1:  # both mean no interference
        m, p = 0, 0.0
    recipe = Recipe(
        steps._replace(selfings=float(steps.selfings)), m, p, max(sex_ratio, 1 / sex_ratio), rank, sturdy
    )
    with _locks.setdefault(recipe, threading.Lock()):
        return _fetch(recipe)


@lru_cache(maxsize=512)
def _fetch(recipe: Recipe) -> Chain:
    key = repr((_FORMAT_VERSION, *recipe))
    path = cache_folder() / f"chain-{hashlib.sha256(key.encode()).hexdigest()[:24]}.npz"
    chain = _read(path, key)
    if chain is None:
        chain = _build(recipe)
        _write(path, key, chain)
    return chain


def _build(recipe: Recipe) -> Chain:
    from .reduction import is_stable  # imports SciPy, which a warm start can spare
    from .substitution import build_chain

    lines = Scheme(recipe.steps).name
    described = f"{lines} lines, m={recipe.m}, p={recipe.p:g}, rank {recipe.rank}"
    note(f"Building the chain for {described}; it is kept for later runs.", BUILDING_CHAIN)
    with one_blas_thread():  # the same rounding whatever the number of cores
        for seed in range(_ATTEMPTS):
            chain = build_chain(recipe, seed)
            if is_stable(chain):
                return chain
    raise NumericalError(f"No stable chain was found for {described}. Use a lower m or a higher p.")


def _read(path: Path, key: str) -> Chain | None:
    # A damaged archive fails its checksums, with errors of many kinds.
    with suppress(Exception), path.open("rb") as stream, np.load(stream, allow_pickle=False) as saved:
        if saved["version"] == _FORMAT_VERSION and saved["key"] == key:
            rank, heterozygosity = int(saved["rank"]), float(saved["heterozygosity"])
            unpaired, skew = tuple(saved["unpaired"].tolist()), float(saved["skew"])
            return Chain(
                saved["even"], saved["odd"], saved["signature"], rank, heterozygosity, unpaired, skew
            )
    return None


def _write(path: Path, key: str, chain: Chain) -> None:
    draft = path.with_suffix(f".{os.urandom(6).hex()}.tmp")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                np.savez(stream, version=_FORMAT_VERSION, key=key, **asdict(chain))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
