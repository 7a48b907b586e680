"""What the posteriors on a map say of the population: crossovers, bins and distortion."""
