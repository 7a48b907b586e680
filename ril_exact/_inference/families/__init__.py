"""One fit for many families, which share a map, their parents' alleles and the verdict on each site."""
