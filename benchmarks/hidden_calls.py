"""What the scripts that score hidden calls have in common."""

import sys
import tempfile
from pathlib import Path

import cyvcf2

EDGES = [0, 0.6, 0.8, 0.9, 0.99, 1.001]  # of the groups of stated probabilities
HETEROZYGOUS, UNKNOWN = 1, 3  # cyvcf2's codes


def for_each_population(score, usage):
    """Call `score` with each MASKED, TRUTH and PARENTS of the command line, and a folder to write in."""
    if len(sys.argv) < 4 or len(sys.argv) % 3 != 1:
        sys.exit(usage)
    cyvcf2.cyvcf2.set_htslib_log_level(0)
    with tempfile.TemporaryDirectory() as name:
        for first in range(1, len(sys.argv), 3):
            score(*sys.argv[first : first + 3], Path(name))
