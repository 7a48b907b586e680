test_that("two loci follow Haldane and Waddington", {
  recombinant <- 2 * 0.1 / (1 + 2 * 0.1)
  expected <- c(AA = 1 - recombinant, AB = recombinant, BA = recombinant, BB = 1 - recombinant) / 2
  expect_equal(sd_probabilities(rf = 0.1), expected)
  expect_equal(sd_probabilities(c(a = 0, b = imf.h(0.1))), expected)
  expect_equal(sd_probabilities(rf = 0.05, male_rf = 0.15), expected)
  expect_equal(sd_probabilities(gametes = c(0.45, 0.05, 0.05, 0.45)), expected)
})

test_that("each line's likelihood is its Schwinger-Dyson probability", {
  cm <- c(0, 10, 25, 30)
  cross <- tiny_cross(rbind(c(1, 1, 1, 1), c(1, 2, 2, 1), c(2, 1, 1, 1)), cm)
  cross$pheno$id <- c("x", "y", "z")
  loglik <- exact_loglik(cross, error.prob = 0, m = 0)
  expect_identical(dimnames(loglik), list(c("x", "y", "z"), "1"))
  expect_within(loglik, log(sd_probabilities(cm)[c("AAAA", "ABBA", "BAAA")]), 5e-4)
})

test_that("log-likelihoods add up to the map's", {
  map <- exact_est_map(f6)
  expect_within(colSums(exact_loglik(replace.map(f6, map))), sapply(map, attr, "loglik"), 1e-3)
  expect_identical(exact_loglik(f6, chr = 2), exact_loglik(f6)[, "2", drop = FALSE])
})
