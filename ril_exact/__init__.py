"""Exact multi-locus likelihoods for recombinant inbred and backcross-derived lines."""

import lazy_loader

__version__ = "0.10.0"

# The stub beside this file lists the public names. Each is imported on first use, so that the command starts
# without any numerical library.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
