# Laid out as R/qtl2's convert2cross2() would.
cross2 <- local({
  ids <- paste0("line", seq_len(nind(gappy)))
  geno <- lapply(gappy$geno[1:2], function(chromosome) {
    rownames(chromosome$data) <- ids
    replace(chromosome$data, is.na(chromosome$data), 0L)
  })
  structure(class = c("cross2", "list"), list(
    crosstype = "riself", geno = geno, gmap = lapply(gappy$geno[1:2], `[[`, "map"),
    is_x_chr = c("2" = FALSE, "4" = FALSE), alleles = c("L", "C")
  ))
})

test_that("an R/qtl2 cross gives the same numbers in that package's layout", {
  stored <- lapply(exact_calc_genoprob(gappy, step = 3, error.prob = 0.002)$geno, `[[`, "prob")
  probs <- exact_calc_genoprob(cross2, rev(lapply(stored, attr, "map")), error_prob = 0.002)
  expect_mapequal(attributes(probs), list(
    names = c("2", "4"), crosstype = "riself", is_x_chr = cross2$is_x_chr, alleles = c("L", "C"),
    alleleprobs = FALSE, class = c("calc_genoprob", "list")
  ))
  for (chr in names(probs)) {
    expected <- aperm(stored[[chr]], c(1, 3, 2))
    rownames(expected) <- paste0("line", 1:80)
    expect_equal(probs[[chr]], expected, tolerance = 1e-12)
  }
})

test_that("the map defaults to the cross's own and chooses the markers", {
  expect_identical(exact_calc_genoprob(cross2), exact_calc_genoprob(cross2, cross2$gmap))
  fewer <- exact_calc_genoprob(cross2, lapply(cross2$gmap, `[`, -2))[["2"]]
  dropped <- exact_calc_genoprob(drop.markers(gappy, markernames(gappy, 2)[2]))$geno[["2"]]$prob
  expect_within(fewer, aperm(dropped, c(1, 3, 2)), 1e-12)
})

test_that("a model supplies error_prob unless the call gives it", {
  model <- list(m = 0, error_rate = 0.03)
  expect_identical(
    exact_calc_genoprob(cross2, model = model), exact_calc_genoprob(cross2, error_prob = 0.03, m = 0)
  )
  expect_identical(
    exact_calc_genoprob(cross2, error_prob = 1e-4, model = model), exact_calc_genoprob(cross2, m = 0)
  )
})

test_that("unusable R/qtl2 input is refused", {
  expect_error(exact_calc_genoprob(cross2, cross2$gmap[1]), "lacks chromosome 4")
  expect_error(exact_calc_genoprob(cross2, step = 1), "Unused argument \\(step = 1\\)")
  expect_error(exact_sim_geno(cross2), "Only exact_calc_genoprob")
  cross2$crosstype <- "risib"
  expect_error(exact_calc_genoprob(cross2), "not \"risib\"")
})
