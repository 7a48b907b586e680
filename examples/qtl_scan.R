# A QTL scan of R/qtl's Arabidopsis lines, on exact genotype probabilities.
# Run with Rscript once rilexact is installed, or with `ril-exact r`.
library(qtl)
library(rilexact)

data(multitrait)
cross <- subset(multitrait, ind = !is.na(multitrait$pheno[[1]]))
cross$pheno <- log(cross$pheno[1])

cross <- replace.map(cross, exact_est_map(cross, error.prob = 0.001))
cross <- exact_calc_genoprob(cross, step = 1, error.prob = 0.001)

# From here on it is all R/qtl.
set.seed(1)
scan <- scanone(cross, method = "hk")
permutations <- scanone(cross, method = "hk", n.perm = 200, verbose = FALSE)
peaks <- summary(scan, perms = permutations, alpha = 0.05)
print(peaks)

qtl <- makeqtl(cross, peaks$chr, peaks$pos, what = "prob")
print(summary(fitqtl(cross, qtl = qtl, method = "hk")))
