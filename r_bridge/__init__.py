"""The Python side of the R plug-in: R/qtl crosses in Python, and ril-exact in an embedded R.

These names need rpy2 and load it on first use. R's own route, through reticulate, does not.
"""

import os
import warnings
from importlib import metadata

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _warn_of_unfit_rpy2() -> None:
    """A warning, since the reticulate route works all the same. Using a public name raises ImportError."""
    # Only rpy2 3.6 and later have this companion, so others are spared asking R for its version.
    if "R_SESSION_INITIALIZED" not in os.environ and any(metadata.distributions(name="rpy2-rinterface")):
        from .versions import misfit

        if problem := misfit():
            warnings.warn(problem, stacklevel=3)


_warn_of_unfit_rpy2()
