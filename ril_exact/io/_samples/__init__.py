"""From the samples of one file or several to the lines of one population."""
