"""From bytes to rows of cells, and files that appear whole."""
