test_that("draws and best sequences have R/qtl's shapes", {
  for (cross in list(gappy, f6)) {
    ours <- suppressMessages(exact_argmax_geno(exact_sim_geno(cross, 1, 5), 5))$geno
    theirs <- argmax.geno(sim.geno(cross, 1, 5), 5)$geno
    for (chr in names(theirs)) for (slot in c("draws", "argmax")) {
      expect_same_shape(ours[[chr]][[slot]], theirs[[chr]][[slot]])
    }
  }
})

test_that("draws follow the probabilities, at observed calls too", {
  set.seed(1)
  for (cross in list(gappy, f6)) {
    cross <- subset(cross, ind = 1:20)
    draws <- exact_sim_geno(cross, 2000, step = 10, error.prob = 0.05)$geno[[1]]$draws
    prob <- exact_calc_genoprob(cross, step = 10, error.prob = 0.05)$geno[[1]]$prob
    # Five standard errors at the worst.
    for (code in seq_len(dim(prob)[3])) {
      expect_within(rowMeans(draws == code, dims = 2), prob[, , code], 5 * sqrt(0.25 / 2000))
    }
  }
})

test_that("set.seed repeats draws, and successive calls differ", {
  for (draw in list(exact_sim_geno, exact_fill_geno)) {
    set.seed(7)
    first <- draw(gappy)
    expect_false(identical(draw(gappy), first))
    set.seed(7)
    expect_identical(draw(gappy), first)
  }
})

test_that("the Markov model fills as R/qtl does", {
  # Uneven gaps and a call in every line leave no ties for R/qtl to break at random.
  cross <- subset(gappy, chr = 2)
  for (method in c("argmax", "maxmarginal", "no_dbl_XO")) {
    expect_identical(exact_fill_geno(cross, method, 0.02, markov = TRUE), fill.geno(cross, method, 0.02))
  }
  expect_identical(
    exact_argmax_geno(cross, error.prob = 0.02, markov = TRUE), argmax.geno(cross, error.prob = 0.02)
  )
  expect_same_shape(exact_fill_geno(gappy)$geno[[3]]$data, fill.geno(gappy)$geno[[3]]$data)
})

test_that("correct decides whether an observed call may change", {
  cross <- tiny_cross(rbind(c(1, 1, 2, 1, NA, 1)), 0:5 / 100)
  set.seed(1)
  for (method in c("imp", "argmax", "maxmarginal")) {
    expect_equal(c(pull.geno(exact_fill_geno(cross, method, 0.01))), rep(1, 6))
    expect_equal(c(pull.geno(exact_fill_geno(cross, method, 0.01, correct = FALSE))), c(1, 1, 2, 1, 1, 1))
  }
})

test_that("maxmarginal blanks doubtful calls, but observed ones only when correcting", {
  cross <- tiny_cross(rbind(c(1, NA, 2)), c(0, 10, 20))
  fill <- function(...) c(pull.geno(exact_fill_geno(cross, "maxmarginal", 0.1, ...)))
  expect_identical(fill(), rep(NA_real_, 3))
  expect_identical(fill(correct = FALSE), c(1, NA, 2))
})
