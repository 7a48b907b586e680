"""Reading and writing crosses."""

from .rqtl_csv import read_cross, write_cross

__all__ = ["read_cross", "write_cross"]
