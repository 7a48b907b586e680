"""Linkage between two places, the phase and groups that it implies, and where a marker belongs."""
