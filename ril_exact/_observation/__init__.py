"""What genotyping does: calls, likelihoods and reads, and the faults of sites and lines."""
