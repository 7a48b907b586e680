"""Groups and orders on real populations, against their genomes' and beside MSTmap's.

The genome's order is the file's base pairs, or else the number in marker names such as S1_56764.
"""

import logging
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from peers import mstmap, mstmap_groups

import ril_exact as rx

P_VALUES = (1e-6, 1e-12)
SMALLEST_GROUP, PART = 3, 5  # markers: of a group, and of a second chromosome in a fused one


def genome_of(cross):
    in_names = pd.to_numeric(cross.markers.index.str.extract(r"^[A-Za-z]*\d+_(\d{4,})", expand=False))
    bp = cross.markers.get("bp", in_names)
    return pd.DataFrame({"chr": cross.markers["chr"], "bp": bp})


def described(groups, genome):
    groups = [group for group in groups if len(group) >= SMALLEST_GROUP]
    counts = [genome["chr"][group].value_counts() for group in groups]
    sizes = genome["chr"][np.concatenate(groups)].value_counts()
    fused = sum(((own >= PART) & (own >= 0.1 * sizes[own.index])).sum() > 1 for own in counts)
    return f"{len(groups)} ({fused} fused)"


def wrong_pairs(names, genome):
    """Of one chromosome, whichever way round it is."""
    bp = genome["bp"][names].to_numpy()
    later = np.triu(np.sign(bp - bp[:, None]))
    return min((later > 0).sum(), (later < 0).sum())


logging.getLogger("ril_exact").setLevel("ERROR")
for path in sys.argv[1:] or sys.exit("Usage: python benchmarks/real_maps.py FILE ..."):
    cross = rx.read_cross(path)
    genome = genome_of(cross)
    blind = cross.replace(markers=pd.DataFrame({"chr": "un"}, cross.markers.index))
    blind = blind.subset(markers=np.random.default_rng(1).permutation(blind.markers.index))
    started = time.perf_counter()
    built = rx.build_map(blind)
    seconds = time.perf_counter() - started
    groups = [list(own.index) for _, own in built.markers.groupby("chr")]

    # MSTmap groups what passes the simple screen, and orders the very markers and lines that were kept.
    suspects = rx.summarise(cross)
    screened = blind.subset(
        lines=[name for name in blind.lines if name not in suspects["suspicious_lines"]],
        markers=[name for name in blind.markers.index if name not in suspects["suspicious_markers"]],
    )
    theirs = [described(mstmap_groups(screened, p_value), genome) for p_value in P_VALUES]
    ours, peer = 0, np.zeros(2, int)
    for group in groups:
        known = genome.loc[group].dropna()
        own = known.index[known["chr"] == known["chr"].mode().iloc[0]] if len(known) else []
        if len(own) >= SMALLEST_GROUP:
            shuffled = built.cross.subset(markers=blind.markers.index.intersection(own))
            ours += wrong_pairs(own, genome)
            peer += [wrong_pairs(mstmap(shuffled, detect)[0], genome) for detect in (False, True)]
    anchored = rx.build_map(cross, anchor=True)
    own_cm, anchored_cm = (result.chromosomes["length_cm"].sum() for result in (built, anchored))
    print(
        f"{Path(path).name}: {genome['chr'].nunique()} chromosomes; groups {described(groups, genome)},",
        f"MSTmap's {' and '.join(theirs)}; wrong pairs {ours}, MSTmap's {peer.min()};",
        f"{len(built.markers)} markers, {built.markers['swapped'].sum()} exchanged, {own_cm:.0f} cM,",
        f"{seconds:.0f} s; anchored {len(anchored.chromosomes)} chromosomes, {anchored_cm:.0f} cM",
        flush=True,
    )
