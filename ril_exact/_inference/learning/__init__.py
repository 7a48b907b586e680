"""Learn the error rate, the map, and how far to trust each site and each line."""
