# Through a real file, since the trouble is in what read.cross() does.
read_with_x <- function(cross, ...) {
  names(cross$geno)[2] <- "X"
  stem <- tempfile()
  on.exit(unlink(paste0(stem, ".csv")))
  write.cross(as_f2(cross), "csv", stem)
  capture.output(read <- suppressWarnings(read.cross(
    "csv", file = paste0(stem, ".csv"), genotypes = c("AA", "AB", "BB"), estimate.map = FALSE, ...
  )))
  read
}

with_x_calls <- function(from, to) {
  f6$geno[[2]]$data[f6$geno[[2]]$data %in% from] <- to
  f6
}

expect_autosome <- function(read, original) {
  expect_s3_class(read$geno$X, "X")
  expect_message(cross <- exact_calc_genoprob(read), "X as an autosome")
  original <- exact_calc_genoprob(original)
  expect_equal(cross$geno$X, original$geno[[2]])
  expect_equal(scanone(cross, method = "hk")$lod, scanone(original, method = "hk")$lod, tolerance = 1e-6)
}

test_that("an F6 group named X is an autosome", {
  expect_autosome(read_with_x(f6, F.gen = 6, convertXdata = FALSE), f6)
  expect_autosome(read_with_x(f6, F.gen = 6), f6)
})

test_that("BB is restored where read.cross took every line for a male", {
  homozygous <- with_x_calls(2, NA)
  expect_autosome(read_with_x(homozygous, F.gen = 6), homozygous)
})

test_that("other recodings are refused with the remedy", {
  f6$pheno$pgm <- 0
  expect_error(exact_calc_genoprob(read_with_x(f6, F.gen = 6)), "convertXdata = FALSE")
})

test_that("a riself group named X is an autosome, and lost B calls are pointed out", {
  renamed <- gappy
  names(renamed$geno)[1] <- "X"
  class(renamed$geno$X) <- "X"
  expect_no_warning(expect_message(loglik <- exact_loglik(renamed), "autosome"))
  expect_identical(unname(loglik), unname(exact_loglik(gappy)))
  expect_warning(exact_loglik(read_with_x(f6, crosstype = "riself")), "drops the B calls")
})
