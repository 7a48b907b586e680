"""Reading and writing crosses."""

from .reading import read_cross
from .writing import write_cross

__all__ = ["read_cross", "write_cross"]
