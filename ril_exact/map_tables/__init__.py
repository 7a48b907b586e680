"""Tables that describe a finished map, and compare it with the genome."""
