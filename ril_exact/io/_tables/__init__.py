"""Markers, maps and phenotypes from the columns of a table."""
