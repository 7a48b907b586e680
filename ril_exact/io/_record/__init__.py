"""The record: what a cross knows beyond its calls and its map, kept where a format has no room for it."""
