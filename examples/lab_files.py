"""Write the files that a lab gets back: two plates of sequencing, a sample sheet, KASP calls and a trait.

python examples/lab_files.py
"""

from pathlib import Path

import numpy as np
import pandas as pd
from raw_calls import raw_calls, sequenced

LINES, WELLS, SITES, CHROMOSOMES = 120, 64, 300, 5
GENE = "2", 24_000_000  # its chromosome and its base pair
CALLS = np.array(["./.", "0/0", "1/1", "0/1"])
COMPLEMENT = str.maketrans("ACGT", "TGCA")


def wells(count):
    return [f"{'ABCDEFGH'[well % 8]}{well // 8 + 1:02}" for well in range(count)]


def write_plate(path, reads, sites):
    """`reads` is wells x sites x (REF, ALT)."""
    rows = [
        "##fileformat=VCFv4.2",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        '##FORMAT=<ID=AD,Number=R,Type=Integer,Description="Reads of each allele">',
        "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *wells(len(reads))]),
    ]
    for site, own in zip(sites.itertuples(), reads.swapaxes(0, 1), strict=True):
        cells = [f"{CALLS[(ref > 0) + 2 * (alt > 0)]}:{ref},{alt}" for ref, alt in own.tolist()]
        rows.append(
            "\t".join([f"Chr0{site.chr}\t{site.bp}\t.\t{site.ref}\t{site.alt}\t.\t.\t.\tGT:AD", *cells])
        )
    Path(path).write_text("\n".join(rows) + "\n")


def write_kasp(alt, sites):
    """As LGC's grid. Every second assay was designed on the other strand."""
    grid = {}
    for number, site in enumerate(sites.itertuples()):
        bases = (site.ref + site.alt).translate(COMPLEMENT if number % 2 else {})
        words = [f"{bases[copies > 1]}:{bases[copies > 0]}" for copies in range(3)]
        grid[f"KASP{number + 1:02}"] = alt[site.Index].map(dict(enumerate(words)))
    pd.DataFrame(grid).rename_axis("DNA \\ Assay").to_csv("kasp.csv")
    places = {"marker": list(grid), "chr": sites["chr"].to_numpy(), "bp": sites["bp"].to_numpy()}
    pd.DataFrame(places).to_csv("kasp_map.csv", index=False)


def main(seed=4):
    rng = np.random.default_rng(seed)
    truth = raw_calls(LINES, SITES, CHROMOSOMES, generation=5, faults=0, seed=seed).truth
    pairs = np.array([rng.choice(list("ACGT"), 2, replace=False) for _ in truth.markers.index])
    sites = truth.markers.assign(ref=pairs[:, 0], alt=pairs[:, 1])
    names = [f"RIL{line + 1:03}" for line in range(LINES)]
    of_p2 = pd.DataFrame(truth.calls - 1, names, sites.index).astype(int)
    of_p2.loc["P1"], of_p2.loc["P2"] = 0, 2
    alt = abs(of_p2 - 2 * (rng.random(len(sites)) < 0.4))

    # Both plates have the parents, and eight lines are on both. Two of those changed wells on the second.
    plates = {"plate1": ["P1", "P2", *names[:WELLS], "BLANK"], "plate2": ["P1", "P2", *names[WELLS - 8 :]]}
    sheet = []
    for plate, written in plates.items():
        swap = {"RIL058": "RIL061", "RIL061": "RIL058"} if plate == "plate2" else {}
        share = alt.reindex([swap.get(name, name) for name in written], fill_value=0).to_numpy() / 2
        depth = np.array([{"P1": 4, "P2": 4, "BLANK": 0.002}.get(name, 0.6) for name in written])
        is_called = rng.random(len(sites)) < 0.8  # each plate was called alone
        write_plate(f"{plate}.vcf", sequenced(share, depth[:, None], rng)[:, is_called], sites[is_called])
        sheet.append(pd.DataFrame({"plate": plate, "well": wells(len(written)), "line": written}))
    pd.concat(sheet).to_csv("samples.csv", index=False)

    near = sites[sites["chr"] == GENE[0]]
    gene = int(abs(near["bp"] - GENE[1]).argmin())
    write_kasp(alt, near.iloc[gene - 45 : gene + 50 : 10])
    height = 80 + 4 * of_p2.loc[names, near.index[gene]] + rng.normal(0, 4, LINES)
    height.round(1).rename("height").rename_axis("line").to_csv("traits.csv")


if __name__ == "__main__":
    main()
    print(
        "Wrote plate1.vcf, plate2.vcf, samples.csv, kasp.csv, kasp_map.csv and traits.csv. A gene for height "
        f"lies at {GENE[1] / 1e6:.0f} Mb on chromosome {GENE[0]}."
    )
