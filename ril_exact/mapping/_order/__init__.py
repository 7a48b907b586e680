"""The search for the order of one chromosome."""
