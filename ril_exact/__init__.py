"""Exact multi-locus likelihoods for recombinant inbred lines made by selfing."""

__version__ = "0.1.0"
