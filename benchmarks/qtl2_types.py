"""How near R/qtl2's own probabilities come to the exact ones, for selfed lines under each of its types.

python benchmarks/qtl2_types.py
"""

import subprocess
import tempfile
from itertools import product
from pathlib import Path

import ril_exact as rx

SETUP = Path(__file__).resolve().parents[1] / "tools" / "setup_qtl2.sh"
COMPARISON = """
library(qtl2)
f2 <- riself <- ail <- read_cross2("cross.zip")
map <- insert_pseudomarkers(f2$gmap, step = 1)
exact <- array(readBin("exact", "double", 1e6), c(n_ind(f2), 3, length(map[[1]])))
chances <- function(cross, scale = 1) calc_genoprob(cross, lapply(map, `*`, scale), error_prob = 0.002)[[1]]
riself$crosstype <- "riself"
riself$geno[[1]][] <- c(0L, 1L, 0L, 2L)[f2$geno[[1]] + 1]
riself$cross_info <- f2$cross_info[, 0]
inbred <- 0 * exact
inbred[, c(1, 3), ] <- chances(riself)
ail$crosstype <- "ail"
ail$cross_info <- cbind(0L * f2$cross_info + 3L, 2L)
for (own in list(chances(f2), inbred, chances(f2, 2), chances(ail))) {
  cat(sprintf(" %.3f", 1.5 * mean(abs(own - exact))))
}
"""

if __name__ == "__main__":
    rscript = subprocess.check_output([SETUP], text=True).strip()
    print("lines cM f2 riself f2_doubled ail")
    for generation, spacing in product((4, 5, 8), (1, 10)):
        model = rx.Model(generation, error_rate=0.002)
        cross = rx.simulate(model, lines=200, markers=1 + 100 // spacing, missing=0.1, seed=generation).cross
        with tempfile.TemporaryDirectory() as folder:
            rx.write_cross(cross, Path(folder, "cross.zip"))
            rx.genotype_probabilities(cross, model, step=1).values.transpose(1, 2, 0).tofile(
                Path(folder, "exact")
            )
            Path(folder, "compare.R").write_text(COMPARISON)
            found = subprocess.check_output([rscript, "compare.R"], cwd=folder, text=True)
        print(f"F{generation} {spacing}{found}")
