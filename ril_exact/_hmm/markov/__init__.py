"""The adjacent-pair model: one forward and backward pass, on any transition matrices."""
