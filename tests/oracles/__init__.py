"""Slow, plain computations that import nothing from ril_exact. Genotypes are ordered AA, AB, BB."""
