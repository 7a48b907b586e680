test_that("the Markov model gives R/qtl's error LODs", {
  ours <- exact_calc_errorlod(gappy, markov = TRUE)
  theirs <- calc.errorlod(gappy)
  for (chr in 1:2) {
    expect_same_shape(ours$geno[[chr]]$errorlod, theirs$geno[[chr]]$errorlod)
    expect_within(ours$geno[[chr]]$errorlod, theirs$geno[[chr]]$errorlod, 1e-6)
  }
  expect_identical(ours$geno[[3]], gappy$geno[[3]])
  expect_identical(exact_calc_errorlod(subset(gappy, chr = 5)), subset(gappy, chr = 5))
})

test_that("an F2 without interference gives R/qtl's error LODs", {
  ours <- exact_calc_errorlod(f2, m = 0)$geno[[1]]$errorlod
  expect_within(ours, calc.errorlod(as_f2(f2))$geno[[1]]$errorlod, 1e-6)
})

test_that("the old definition is not passed off as computed", {
  expect_warning(exact_calc_errorlod(gappy, version = "old"), "no effect")
})
