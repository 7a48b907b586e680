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
  cross2$crosstype <- "risib"
  expect_error(exact_calc_genoprob(cross2), "not type \"risib\"")
})

test_that("draws and best sequences come in R/qtl2's layouts", {
  map <- lapply(exact_calc_genoprob(gappy, step = 5)$geno[1:2], function(own) attr(own$prob, "map"))
  best <- exact_argmax_geno(cross2, map, error_prob = 0.002)
  expect_mapequal(attributes(best), list(
    names = c("2", "4"), crosstype = "riself", is_x_chr = cross2$is_x_chr, alleles = c("L", "C"),
    class = c("viterbi", "list")
  ))
  expected <- exact_argmax_geno(gappy, step = 5, error.prob = 0.002)$geno[["4"]]$argmax
  labels <- list(paste0("line", 1:80), names(map[["4"]]))
  expect_identical(best[["4"]], matrix(expected, 80, dimnames = labels))
  draws <- exact_sim_geno(cross2, map, n_draws = 3)
  expect_identical(class(draws), c("sim_geno", "list"))
  expect_identical(dimnames(draws[["4"]]), c(dimnames(best[["4"]]), list(NULL)))
  expect_gt(mean(draws[["4"]][, , 3] == best[["4"]]), 0.9)
})

test_that("maps, fits and orders come in R/qtl2's layouts", {
  two <- subset(gappy, chr = c(2, 4))
  map <- exact_est_map(cross2, error_prob = 0.002, m = 0)
  expected <- lapply(exact_est_map(two, error.prob = 0.002, m = 0), unclass)
  expect_identical(map, structure(expected, is_x_chr = cross2$is_x_chr))
  fit <- exact_fit_model(cross2, error_prob = 0.002, m = 0)
  expect_identical(attributes(fit$map), attributes(map))
  expect_within(unlist(fit$map), unlist(map), 0.05)

  shuffled <- cross2
  shuffled$geno[["4"]] <- cross2$geno[["4"]][, c(9:1, 10:18)]
  names(shuffled$gmap[["4"]]) <- colnames(shuffled$geno[["4"]])
  set.seed(1)
  ordered <- suppressMessages(exact_order_markers(shuffled, chr = 4, error_prob = 0.002, m = 0))
  expect_identical(names(ordered), names(cross2))
  expect_identical(ordered$geno[["4"]], `mode<-`(cross2$geno[["4"]][, names(ordered$gmap[["4"]])], "integer"))
  refitted <- exact_est_map(ordered, error_prob = 0.002, m = 0)
  expect_gt(attr(refitted[["4"]], "loglik"), attr(map[["4"]], "loglik") - 0.01)
})

test_that("an f2 with a generation keeps its heterozygotes", {
  geno <- lapply(f6$geno, function(own) {
    structure(replace(own$data, is.na(own$data), 0L), dimnames = list(paste0("L", 1:150), colnames(own$data)))
  })
  gmap <- lapply(f6$geno, `[[`, "map")
  selfed <- structure(list(crosstype = "f2", geno = geno, gmap = gmap), class = "cross2")
  probs <- exact_calc_genoprob(selfed, generation = 6)
  expect_identical(dimnames(probs[[1]])[[2]], c("AA", "AB", "BB"))
  expect_within(probs[[1]], aperm(exact_calc_genoprob(f6)$geno[[1]]$prob, c(1, 3, 2)), 1e-12)
  selfed$is_x_chr <- c("1" = FALSE, "2" = TRUE)
  expect_error(exact_calc_genoprob(selfed), "sex chromosome")
})

test_that("an R/qtl2 cross carries what was learned of it", {
  junk <- cross2
  set.seed(1)
  junk$geno[["2"]][, 4] <- sample(1:2, 80, replace = TRUE)
  imputed <- suppressMessages(exact_impute(junk, correct = FALSE, markov = TRUE))
  believed <- exact_calc_genoprob(junk, error_prob = 1e-4, markov = TRUE)[["2"]][, 1, 4]
  weighed <- suppressMessages(exact_calc_genoprob(imputed, markov = TRUE))[["2"]][, 1, 4]
  expect_true(all(round(believed) == 2 - junk$geno[["2"]][, 4]))
  expect_gt(mean(round(weighed) == 2 - cross2$geno[["2"]][, 4] | cross2$geno[["2"]][, 4] == 0), 0.85)
})

test_that("error_prob means the same for a cross2 as error.prob for a cross, in either spelling", {
  cross <- subset(gappy, chr = 4)
  cross2 <- exact_as_cross2(cross)
  for (rate in list(0.05, NULL)) {
    ours <- suppressMessages(exact_calc_genoprob(cross, error.prob = rate, markov = TRUE))$geno[[1]]$prob
    theirs <- suppressMessages(exact_calc_genoprob(cross2, error_prob = rate, markov = TRUE))[[1]]
    expect_within(aperm(theirs, c(1, 3, 2)), ours, 1e-12)
  }
  loglik <- exact_loglik(cross, error.prob = 0.05)
  expect_within(exact_loglik(cross2, error_prob = 0.05), loglik, 1e-9)
  expect_gt(max(abs(exact_loglik(cross2) - loglik)), 0.1)
  expect_identical(
    exact_calc_genoprob(cross2, error.prob = 0.05), exact_calc_genoprob(cross2, error_prob = 0.05)
  )
  expect_error(exact_loglik(cross2, error_prob = 0.05, error.prob = 0.01), "not both")
  expect_error(exact_impute(cross2, eror_prob = 0.05), "Unused argument")
})
