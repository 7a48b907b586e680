# From a raw VCF to a QTL scan, without leaving R.
# Run with Rscript once rilexact is installed, or with `ril-exact r`.
library(qtl)
library(rilexact)
set.seed(1)

# A stand-in for your own files: one read a call, a tenth of the sites false, and a gene at 12 Mb on
# chromosome 2. REF is either parent's allele.
truth <- sim.cross(sim.map(c(80, 80), 200, include.x = FALSE), type = "riself", n.ind = 120, m = 4)
sites <- data.frame(chr = rep(1:2, each = 200), bp = 1 + round(4e5 * unlist(pull.map(truth))))
share <- cbind(P1 = 0, P2 = 1, t(pull.geno(truth)) - 1)
colnames(share)[-(1:2)] <- paste0("RIL", 1:120)
gene <- which.min(abs(sites$bp - 12e6) + 1e9 * (sites$chr != 2))
height <- round(100 + 8 * share[gene, -(1:2)] + rnorm(120, sd = 4), 1)
write.csv(data.frame(id = names(height), height), traits <- tempfile(fileext = ".csv"), row.names = FALSE)

share[sample(400, 40), -(1:2)] <- rbinom(40 * 120, 1, 0.5)
share <- abs(share - rbinom(400, 1, 0.5))
depth <- rpois(length(share), ifelse(col(share) <= 2, 10, 1))
alt <- rbinom(length(share), depth, 0.005 + 0.99 * share)
calls <- paste0(c("./.", "0/0", "1/1", "0/1")[1 + (depth > alt) + 2 * (alt > 0)], ":", depth - alt, ",", alt)
records <- data.frame(
  "#CHROM" = sites$chr, POS = as.integer(sites$bp), ID = ".", REF = "A", ALT = "G", QUAL = ".", FILTER = ".",
  INFO = ".", FORMAT = "GT:AD", matrix(calls, 400, dimnames = list(NULL, colnames(share))),
  check.names = FALSE
)
rows <- c(paste(names(records), collapse = "\t"), do.call(paste, c(records, sep = "\t")))
writeLines(c("##fileformat=VCFv4.2", rows), vcf <- tempfile(fileext = ".vcf"))

# The analysis.
raw <- exact_read_cross(vcf, parents = c("P1", "P2"), phenotypes = traits)
built <- exact_build_map(raw, anchor = TRUE)
print(built$exact$chromosomes[c("markers", "length_cm")])
print(summary(exact_count_xo(built)))

scan <- scanone(exact_calc_genoprob(built), pheno.col = "height", method = "hk")
peak <- max(scan)
megabases <- built$bp[rownames(peak)] / 1e6
cat(sprintf("Peak on chromosome %s at %.1f Mb, LOD %.1f\n", peak$chr, megabases, peak$lod))
