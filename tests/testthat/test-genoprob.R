test_that("the middle of AA, ?, AA at 20 cM is BB with probability 0.1091 whatever the step", {
  cross <- tiny_cross(rbind(c(1, NA, 1)), c(0, 20, 40))
  for (step in c(0, 5, 1, 0.1)) {
    prob <- exact_calc_genoprob(cross, step = step, error.prob = 0, m = 0)$geno[[1]]$prob
    expect_equal(round(prob[[1, "m2", "BB"]], 4), 0.1091)
  }
})

test_that("the Markov model gives R/qtl's cross on every grid", {
  for (stepwidth in c("fixed", "variable", "max")) for (step in c(0, 2.5)) for (off.end in c(0, 7)) {
    ours <- exact_calc_genoprob(gappy, step, off.end, 0.01, "haldane", stepwidth, markov = TRUE)
    expect_equal(ours, calc.genoprob(gappy, step, off.end, 0.01, "haldane", stepwidth), tolerance = 1e-9)
  }
})

test_that("an F2 without interference is R/qtl's F2, partly informative codes included", {
  f2$geno[[1]]$data[1:20, 3] <- 4:5
  ours <- exact_calc_genoprob(f2, step = 4, error.prob = 0.01, m = 0)$geno[[1]]$prob
  theirs <- calc.genoprob(as_f2(f2), step = 4, error.prob = 0.01)$geno[[1]]$prob
  expect_same_shape(ours, theirs)
  expect_within(ours, theirs, 1e-9)
})

test_that("the generation comes from the scheme unless it is given", {
  f6$geno[[1]]$data[1, ] <- NA
  heterozygosity <- function(...) exact_calc_genoprob(f6, ...)$geno[[1]]$prob[1, , "AB"]
  expect_within(heterozygosity(), rep(1 / 32, 9), 1e-6)
  expect_within(heterozygosity(generation = 3), rep(1 / 4, 9), 1e-6)
})

test_that("m, p and accuracy reach the model", {
  cross <- tiny_cross(rbind(c(1, NA, 1)), c(0, 20, 40))
  error <- function(m, p, ...) {
    exact <- sd_probabilities(c(0, 20, 40), m = m, p = p)
    prob <- exact_calc_genoprob(cross, error.prob = 0, m = m, p = p, ...)$geno[[1]]$prob
    abs(prob[[1, 2, "BB"]] - exact[["ABA"]] / (exact[["ABA"]] + exact[["AAA"]]))
  }
  expect_lt(error(4, 0.1), 1e-4)
  expect_lt(error(2, 0.5), 1e-4)
  expect_lt(error(4, 0.1, accuracy = "high"), error(4, 0.1))
})

test_that("a marker may have a pseudomarker's name", {
  cross <- tiny_cross(rbind(c(1, 2)), c(0, 20))
  colnames(cross$geno[[1]]$data) <- names(cross$geno[[1]]$map) <- c("caf\u00e9", "loc10")
  prob <- exact_calc_genoprob(cross, step = 10, error.prob = 0)$geno[[1]]$prob
  expect_identical(colnames(prob), c("caf\u00e9", "loc10", "loc10"))
  expect_within(prob[1, , "BB"], c(0, 0.5, 1), 1e-9)
})

test_that("a map function warns once, is recorded and changes nothing", {
  warnings <- capture_warnings(cross <- exact_calc_genoprob(gappy, map = "kos"))
  expect_length(warnings, 1)
  expect_match(warnings, "kosambi.*no effect")
  expect_identical(attr(cross$geno[[1]]$prob, "map.function"), "kosambi")
  expect_identical(c(cross$geno[[1]]$prob), c(exact_calc_genoprob(gappy)$geno[[1]]$prob))
})
