"""Under a limit on memory, raise MemoryError ahead of a library that would hang or crash as it loads."""

import sys

from .memory import MB, memory_limit, need_room

_FOR_A_MODULE, _FOR_BLAS, _FOR_A_BUFFER = 8 * MB, 56 * MB, 40 * MB
_SCIPY_WITH_BLAS = ("scipy.linalg", "scipy.special", "scipy.optimize", "scipy.sparse.linalg", "scipy.stats")
# For each copy of BLAS: a matrix product's module, its name, and its arguments before the matrices.
_PRODUCTS = {"numpy": ("numpy", "dot", ()), "scipy": ("scipy.linalg._fblas", "dgemm", (1.0,))}


def guard_imports() -> None:
    """For a process of our own, before any numerical library loads."""
    if memory_limit() is not None:
        sys.meta_path.insert(0, _Guard())


class _Guard:
    """Finds no module, but sees each import coming.

    OpenBLAS maps a buffer as it loads and another on first use. Refused, it tries for ever or exits. So the
    first use is made here, while it is known that there is room.
    """

    def __init__(self) -> None:
        self._unused = dict(_PRODUCTS)

    def find_spec(self, name: str, *_: object) -> None:
        brings_blas = name == "numpy" or (name in _SCIPY_WITH_BLAS and "scipy" in self._unused)
        need_room(_FOR_BLAS + _FOR_A_BUFFER if brings_blas else _FOR_A_MODULE)
        for library, (module, function, factors) in list(self._unused.items()):
            # Through vars, since asking a half-loaded module may start another import.
            multiply = vars(sys.modules[module]).get(function) if module in sys.modules else None
            if multiply is not None:
                self._unused.pop(library, None)
                need_room(_FOR_A_BUFFER)
                square = sys.modules["numpy"].zeros((256, 256))  # a small product takes no buffer
                multiply(*factors, square, square)
