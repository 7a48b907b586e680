"""The released import path of the optimiser."""

from .._inference.optimiser import LONGEST_GAP, MOST_PASSES, Optimum, maximise

__all__ = ["LONGEST_GAP", "MOST_PASSES", "Optimum", "maximise"]
