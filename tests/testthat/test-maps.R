test_that("the Markov model gives R/qtl's map and log-likelihood", {
  gappy$geno[[1]]$data[1, ] <- c(1L, rep(NA, nmar(gappy)[1] - 1))
  for (omit in c(TRUE, FALSE)) {
    ours <- exact_est_map(gappy, omit.noninformative = omit, markov = TRUE)
    theirs <- est.map(gappy, omit.noninformative = omit, tol = 1e-9)
    expect_same_shape(ours, theirs)
    expect_identical(ours[[3]], theirs[[3]])
    for (chr in 1:2) {
      expect_setequal(names(attributes(ours[[chr]])), names(attributes(theirs[[chr]])))
      expect_named(ours[[chr]], names(theirs[[chr]]))
      expect_s3_class(ours[[chr]], "A", exact = TRUE)
      expect_within(ours[[chr]], theirs[[chr]], 0.01)
      expect_within(attr(ours[[chr]], "loglik"), attr(theirs[[chr]], "loglik"), 1e-3)
    }
  }
})

test_that("maps start where they did, or at the offset", {
  starts <- function(...) sapply(exact_est_map(f6, ...), min)
  expect_equal(starts(), c("1" = 3.5, "2" = 3.5))
  expect_equal(starts(offset = c(0, 10)), c("1" = 0, "2" = 10))
  expect_equal(starts(chr = "-1", offset = 1), c("2" = 1))
  expect_error(starts(offset = 1:3), "offset must be")
})

test_that("an F6 map has its true length", {
  map <- exact_est_map(selfed_lines(6, lines = 2000, missing = 0.2), chr = 1, m = 0)
  # The standard error is near 1.7 cM.
  expect_within(diff(range(map[[1]])), 80, 5)
})

test_that("the Markov model compares orders as R/qtl does", {
  order <- c(1:4, 6, 5, 7:18)
  ours <- exact_compareorder(gappy, 4, order, markov = TRUE)
  theirs <- compareorder(gappy, 4, order, tol = 1e-9)
  expect_same_shape(ours, theirs)
  expect_within(as.matrix(ours), as.matrix(theirs), 0.01)
})

test_that("a wrong order loses by the difference in log-likelihood, also as a row of ripple()", {
  order <- c(1:3, 5, 4, 6:9)
  result <- exact_compareorder(f6, order = c(order, -3.2, 101))
  swapped <- f6
  swapped$geno[[1]]$data[] <- f6$geno[[1]]$data[, order]
  loglik <- function(cross) attr(exact_est_map(cross, 1)[[1]], "loglik")
  expect_within(result$LOD, c(0, loglik(swapped) - loglik(f6)) / log(10), 1e-3)
  expect_lt(result["new", "LOD"], -10)
  expect_warning(exact_compareorder(f6, 1:2, order), "one chromosome only: 1")
  expect_error(exact_compareorder(f6, 1, c(1, 1, 3:9)), "permutation of 1 to 9")
})
