"""Which markers make a chromosome: from the calls alone, or starting from the genome."""
