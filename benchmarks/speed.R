# Usage: Rscript speed.R FOLDER [peer]. Prints "name figure" for the crosses that speed.py wrote there.
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
library(qtl)
library(rilexact)

read <- function(name, ...) {
  utils::capture.output(cross <- read.cross("csv", file = name, estimate.map = FALSE, ...))
  cross
}
report <- function(name, job, repeats = 5) {
  seconds <- replicate(repeats, system.time(suppressMessages(job()))[["elapsed"]])
  cat(name, min(seconds), "\n")
  peak <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  cat(paste0(name, "_megabytes"), as.numeric(gsub("\\D", "", peak)) / 1024, "\n")
}

large <- read("large.csv", genotypes = c("A", "B"), crosstype = "riself")
report("from_r", function() exact_calc_genoprob(large), 8)
report("draws_from_r", function() exact_sim_geno(large, n.draws = 16), 4)
if (length(arguments) > 1) {
  small <- read("small.csv", genotypes = c("A", "B"), crosstype = "riself")
  f6 <- read("f6.csv", F.gen = 6)
  data(multitrait)
  write.cross(multitrait, "csv", "multitrait", chr = 1)
  report("probabilities", function() calc.genoprob(large))
  report("map", function() est.map(small, error.prob = 0.005), 3)
  report("ripple", function() ripple(multitrait, 1, 4, "likelihood", verbose = FALSE), 2)
  report("draws", function() sim.geno(large, n.draws = 16), 3)
  report("f6", function() calc.genoprob(f6), 3)
}
