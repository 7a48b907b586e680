"""Select substitution lines from a simulated BC4F4 population, and find their donor segments again."""

import numpy as np

import ril_exact as rx

# A breeder keeps, for every 20 cM, the line that has the donor there and least of it elsewhere.
bred = rx.simulate(rx.Model(design="BC4F4", error_rate=0.003), lines=600, markers=101, chromosomes=3, seed=1)
donor = (bred.truth.calls - 1) / 2
stretches = np.array_split(np.arange(303), 15)
kept = {int(np.argmax(donor[:, at].mean(axis=1) - donor.mean(axis=1))) for at in stretches}
lines = bred.cross.subset(lines=bred.cross.lines[sorted(kept)])

# The file has the recurrent parent and not the donor, and does not say how the lines were made.
calls = np.vstack([np.ones_like(lines.calls[:1]), lines.calls])
rx.write_cross(rx.Cross(calls=calls, markers=lines.markers, lines=["Elite", *lines.lines]), "cssl.csv")

result = rx.find_donor_segments(rx.read_cross("cssl.csv", parents=["Elite"]))
print(result.segments[["line", "chr", "genotype", "start_cm", "end_cm"]].round(1).to_string(index=False))
print(f"The donor has {result.lines['donor_share'].mean():.1%}, and truly {donor[[*kept]].mean():.1%}.")
print(f"The set covers {result.covered:.0%} of the map.")
rx.plot_donor_segments(result).figure.savefig("graphical_genotypes.png")
