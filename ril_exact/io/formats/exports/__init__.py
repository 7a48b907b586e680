"""Writers for other programs. None of these formats has a record beside it."""
