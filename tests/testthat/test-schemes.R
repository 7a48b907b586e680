# Backcross-derived lines, made meiosis by meiosis without interference.
backcrossed <- function(backcrosses, selfings, lines = 200) {
  set.seed(1)
  gamete <- function(pair) {
    switches <- cbind(runif(lines) < 0.5, matrix(runif(lines * 8) < mf.h(10), lines))
    ifelse(t(apply(switches, 1, cumsum)) %% 2 == 0, pair[[1]], pair[[2]])
  }
  geno <- lapply(c("1" = 1, "2" = 2, "3" = 3), function(chr) {
    pair <- list(matrix(0L, lines, 9), matrix(1L, lines, 9))
    for (i in seq_len(backcrosses)) pair <- list(0L * pair[[1]], gamete(pair))
    for (i in seq_len(selfings)) pair <- list(gamete(pair), gamete(pair))
    data <- structure(pair[[1]] + pair[[2]] + 1L, dimnames = list(NULL, paste0("c", chr, "m", 1:9)))
    structure(list(data = data, map = setNames(seq(0, 80, 10), colnames(data))), class = "A")
  })
  pheno <- data.frame(y = geno[[1]]$data[, 5] + rnorm(lines, sd = 0.5), id = paste0("L", seq_len(lines)))
  structure(
    list(geno = geno, pheno = pheno),
    class = c("bcsft", "cross"), scheme = c(backcrosses, selfings), alleles = c("A", "B")
  )
}

quietly <- function(value) suppressMessages(value)

as_file <- function(cross) {
  file <- tempfile()
  capture.output(write.cross(cross, "csv", file))
  paste0(file, ".csv")
}

bc1f5 <- backcrossed(1, 4)
bc2f1 <- backcrossed(2, 0)

test_that("a bcsft cross with backcrosses has its true map, and its scheme in words", {
  expect_message(exact_loglik(bc1f5, m = 0), "BC1F5 lines: the F1 was backcrossed once .* selfed four times")
  for (cross in list(bc1f5, bc2f1)) {
    expect_equal(sum(chrlen(quietly(exact_est_map(cross, m = 0)))), 240, tolerance = 0.12)
  }
})

test_that("with backcrosses alone, the Markov model is R/qtl's", {
  bc2f1$geno[[1]]$data[1:50, 3:5] <- NA
  ours <- quietly(exact_argmax_geno(bc2f1, markov = TRUE))$geno[[1]]$argmax
  expect_equal(c(ours), c(argmax.geno(bc2f1)$geno[[1]]$argmax))
})

test_that("probabilities have R/qtl's layout and priors, and scanone takes them", {
  for (cross in list(bc1f5, bc2f1)) {
    cross$geno[[2]]$data[1, ] <- NA
    ours <- quietly(exact_calc_genoprob(cross, step = 5, m = 0))
    cross$geno[[2]]$data[] <- NA
    theirs <- calc.genoprob(cross, step = 5)$geno[[2]]$prob
    expect_identical(dimnames(ours$geno[[2]]$prob)[-1], dimnames(theirs)[-1])
    expect_equal(ours$geno[[2]]$prob[1, 7, ], theirs[1, 1, ], tolerance = 0.02)
    expect_equal(max(scanone(ours, method = "hk"))$pos, 40)
  }
})

test_that("design and recurrent override the type", {
  expected <- quietly(exact_loglik(bc1f5, m = 0))
  f2 <- structure(bc1f5, class = c("f2", "cross"), scheme = NULL)
  expect_equal(quietly(exact_loglik(f2, m = 0, design = "bc1s4")), expected)
  for (i in 1:3) f2$geno[[i]]$data <- 4L - f2$geno[[i]]$data
  expect_equal(quietly(exact_loglik(f2, m = 0, design = "BC1F5", recurrent = "B")), expected)
  expect_error(exact_loglik(f2, design = "BC2"), "BC2F1")
  imputed <- quietly(exact_impute(f2, markov = TRUE, design = "BC1F5"))
  expect_identical(list(class(imputed)[1], attr(imputed, "scheme")), list("bcsft", c(1, 4)))
})

test_that("a file's scheme is inferred, and one without a type is carried", {
  file <- as_file(bc1f5)
  cross <- quietly(exact_read_cross(file))
  expect_identical(attr(cross, "scheme"), c(1, 4))
  expect_identical(attr(quietly(exact_impute(cross, markov = TRUE)), "scheme"), c(1, 4))
  expect_identical(quietly(exact_fit_model(bc1f5, markov = TRUE))$model$design, "BC1F5")
  expect_identical(attr(quietly(exact_read_cross(as_file(bc2f1))), "scheme"), c(2, 0))
  intermated <- quietly(exact_read_cross(file, design = "IM2F6"))
  expect_message(exact_loglik(subset(intermated, chr = 1), markov = TRUE), "IM2F6")
  expect_message(exact_read_cross(file, design = "BC1DH"), "no code for [0-9]+ calls")
})

test_that("R/qtl2 gets every call, and probabilities with heterozygotes", {
  cross2 <- exact_as_cross2(bc1f5)
  expect_identical(list(cross2$crosstype, cross2$design), list("f2", "BC1F5"))
  expect_equal(cross2$geno[[1]], bc1f5$geno[[1]]$data, ignore_attr = TRUE)
  probs <- quietly(exact_calc_genoprob(cross2, m = 0))
  expected <- quietly(exact_calc_genoprob(bc1f5, m = 0))$geno[[1]]$prob
  expect_equal(probs[[1]], aperm(expected, c(1, 3, 2)), ignore_attr = TRUE)
  cross2$crosstype <- "riself"
  cross2$geno <- lapply(cross2$geno, function(codes) replace(codes, TRUE, c(1L, 0L, 2L)[codes]))
  probs <- quietly(exact_calc_genoprob(cross2, m = 0))
  expect_identical(list(attr(probs, "crosstype"), colnames(probs[[1]])), list("f2", c("AA", "AB", "BB")))
  expect_identical(exact_as_cross2(selfed_lines(5))$design, "F5")
})

test_that("a cross without a code for heterozygotes gets one when its scheme is learned", {
  inbred <- quietly(exact_read_cross(as_file(bc1f5), crosstype = "riself"))
  found <- quietly(exact_calc_genoprob(inbred, markov = TRUE, design = "BC1F5"))
  expect_identical(list(class(found)[1], dim(found$geno[[1]]$prob)[3]), list("bcsft", 3L))
})

test_that("donor segments add up to the donor's share", {
  found <- quietly(exact_donor_segments(bc1f5, markov = TRUE))
  expect_equal(mean(found$lines$donor_share), mean(pull.geno(bc1f5) - 1) / 2, tolerance = 0.03)
  expect_identical(rownames(found$chromosomes), c("1", "2", "3"))
})
