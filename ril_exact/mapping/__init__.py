"""Distances, orders and linkage groups."""
