library(qtl)
library(rilexact)

data("multitrait", package = "qtl", envir = environment())

# R/qtl's own bcsft simulator loses heterozygotes too fast, so this one makes each meiosis, without
# interference. The phenotype has a QTL at the fifth marker of the first chromosome.
selfed_lines <- function(generation, lines = 150, missing = 0.1, seed = 1) {
  set.seed(seed)
  cm <- seq(3.5, 83.5, by = 10)
  gamete <- function(one, other) {
    switches <- cbind(runif(lines) < 0.5, matrix(runif(lines * 8) < mf.h(10), lines))
    ifelse(t(apply(switches, 1, cumsum)) %% 2 == 0, one, other)
  }
  truth <- lapply(c("1" = 1, "2" = 2), function(chr) {
    pair <- list(matrix(0L, lines, 9), matrix(1L, lines, 9))
    for (i in 2:generation) pair <- list(gamete(pair[[1]], pair[[2]]), gamete(pair[[1]], pair[[2]]))
    structure(pair[[1]] + pair[[2]] + 1L, dimnames = list(NULL, paste0("c", chr, "m", 1:9)))
  })
  geno <- lapply(truth, function(data) {
    data[runif(length(data)) < missing] <- NA
    structure(list(data = data, map = setNames(cm, colnames(data))), class = "A")
  })
  structure(
    list(geno = geno, pheno = data.frame(y = truth[[1]][, 5] + rnorm(lines, sd = 0.7))),
    class = c("bcsft", "cross"), scheme = c(0, generation), alleles = c("A", "B")
  )
}

tiny_cross <- function(calls, cm, type = "riself", ...) {
  names(cm) <- colnames(calls) <- paste0("m", seq_along(cm))
  geno <- list("1" = structure(list(data = calls, map = cm), class = "A"))
  structure(list(geno = geno, pheno = data.frame(y = seq_len(nrow(calls)))), class = c(type, "cross"), ...)
}

as_f2 <- function(cross) structure(cross, class = c("f2", "cross"), scheme = NULL)

# Part of multitrait, with gaps to fill, other alleles and a one-marker chromosome.
gappy <- local({
  cross <- subset(multitrait, chr = c(2, 4, 5), ind = 1:80)
  cross <- drop.markers(cross, markernames(cross, 5)[-3])
  attr(cross, "alleles") <- c("L", "C")
  set.seed(1)
  for (i in 1:3) cross$geno[[i]]$data[runif(length(cross$geno[[i]]$data)) < 0.15] <- NA
  cross
})
f2 <- selfed_lines(2)
f6 <- selfed_lines(6)

# Every value within `bound`, where expect_equal() would bound only the mean difference.
expect_within <- function(actual, expected, bound) {
  expect_identical(length(actual), length(expected))
  expect_lt(max(abs(as.vector(actual) - as.vector(expected))), bound)
}

expect_same_shape <- function(ours, theirs) {
  expect_identical(typeof(ours), typeof(theirs))
  expect_mapequal(attributes(ours), attributes(theirs))
}
