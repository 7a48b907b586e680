"""The Python side of the R plug-in: R/qtl crosses in Python, and ril-exact in an embedded R.

These names need rpy2 and load it on first use. R's own route, through reticulate, does not.
"""

import os
import warnings
from importlib import import_module, metadata
from typing import TYPE_CHECKING, Any

_HOMES = {
    "from_r": "conversion",
    "to_r": "conversion",
    "read_r_cross": "files",
    "run_script": "session",
    "start_session": "session",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def _warn_of_unfit_rpy2() -> None:
    """A warning, since the reticulate route works all the same. Using a name above raises ImportError."""
    # Only rpy2 3.6 and later have this companion, so others are spared asking R for its version.
    if "R_SESSION_INITIALIZED" not in os.environ and any(metadata.distributions(name="rpy2-rinterface")):
        from .versions import misfit

        if problem := misfit():
            warnings.warn(problem, stacklevel=3)


_warn_of_unfit_rpy2()

if TYPE_CHECKING:
    from .conversion import from_r as from_r
    from .conversion import to_r as to_r
    from .files import read_r_cross as read_r_cross
    from .session import run_script as run_script
    from .session import start_session as start_session
