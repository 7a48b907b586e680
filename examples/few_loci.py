"""How far the adjacent-pair approximation is from the exact probabilities at four loci."""

import itertools
import math

import pandas as pd

from ril_exact import sd

cm = [0, 10, 20, 30]
table = pd.DataFrame({"exact": sd.probabilities(cm), "with interference": sd.probabilities(cm, m=4, p=0.1)})

pair = 2 * sd.probabilities(cm[:2])
table["adjacent pairs"] = [
    math.prod(pair[left + right] for left, right in itertools.pairwise(genotype)) / 2
    for genotype in table.index
]
print(table[table.index.str.startswith("A")].round(5))
