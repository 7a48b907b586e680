# Usage: Rscript rqtl_reference.R FOLDER. Reads FOLDER/cross.csv and writes R/qtl's results as doubles.
setwd(commandArgs(trailingOnly = TRUE))
keep <- function(name, values) writeBin(as.double(values), paste0(name, ".bin"))

cross <- qtl::convert2riself(qtl::read.cross("csv", file = "cross.csv", genotypes = c("A", "H", "B")))
keep("markers", qtl::calc.genoprob(cross, error.prob = 0.01)$geno[[1]]$prob)
keep("grid", qtl::calc.genoprob(cross, step = 2.5, error.prob = 0.01)$geno[[1]]$prob)
keep("errorlod", qtl::calc.errorlod(cross, error.prob = 0.01)$geno[[1]]$errorlod)
map <- qtl::est.map(cross, error.prob = 0.01, tol = 1e-10, maxit = 1e5, omit.noninformative = FALSE)[[1]]
keep("map", map)
keep("loglik", attr(map, "loglik"))
