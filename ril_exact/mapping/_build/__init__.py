"""The steps of `build_map`."""
