"""All 2^L genotype probabilities of fully inbred lines, by the method of Samal and Martin (2015)."""

from ._api import moments, probabilities, stahl_gametes
from ._arguments import MAX_LOCI

__all__ = ["MAX_LOCI", "moments", "probabilities", "stahl_gametes"]
