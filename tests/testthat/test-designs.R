simulated <- function(type, m = 0, p = 0, lines = 120, missing = 0.1, error = 0.01) {
  set.seed(2)
  map <- sim.map(c(70, 40), c(8, 5), include.x = FALSE)
  cross <- sim.cross(
    map, type = if (type == "dh") "bc" else type, n.ind = lines, m = m, p = p,
    missing.prob = missing, error.prob = error, partial.missing.prob = 0.1
  )
  structure(cross, class = c(type, "cross"))
}
quietly <- suppressMessages

test_that("with markov, bc, dh and f2 equal R/qtl under every map function", {
  for (type in c("bc", "dh", "f2")) for (f in c("haldane", "kosambi", "c-f", "morgan")) {
    cross <- simulated(type)
    ours <- quietly(exact_calc_genoprob(cross, 3, 4, 0.01, f, markov = TRUE))$geno[[1]]$prob
    theirs <- calc.genoprob(cross, 3, 4, 0.01, f)$geno[[1]]$prob
    expect_same_shape(ours, theirs)
    expect_within(ours, theirs, 1e-8)

    theirs <- est.map(cross, error.prob = 0.01, map.function = f, tol = 1e-12)
    ours <- exact_est_map(cross, error.prob = 0.01, map.function = f, markov = TRUE)
    expect_within(unlist(ours), unlist(theirs), 0.02)
    expect_within(sapply(ours, attr, "loglik"), sapply(theirs, attr, "loglik"), 1e-5)
  }
})

test_that("with markov, likelihoods, best sequences and error LODs equal R/qtl's", {
  for (type in c("bc", "dh", "f2")) {
    cross <- simulated(type, missing = 0.05)
    map <- est.map(cross, error.prob = 0.01, tol = 1e-13)
    loglik <- quietly(exact_loglik(replace.map(cross, map), error.prob = 0.01, markov = TRUE))
    expect_within(colSums(loglik), sapply(map, attr, "loglik"), 1e-8)
    ours <- exact_argmax_geno(cross, error.prob = 0.01, markov = TRUE)$geno[[1]]$argmax
    theirs <- argmax.geno(cross, error.prob = 0.01)$geno[[1]]$argmax
    expect_same_shape(ours, theirs)
    expect_gt(mean(ours == theirs), if (type == "f2") 0.98 else 0.9999)  # an F2 has ties
    ours <- exact_calc_errorlod(cross, markov = TRUE)$geno[[1]]$errorlod
    expect_within(ours, calc.errorlod(cross)$geno[[1]]$errorlod, 1e-6)
  }
})

test_that("map.function applies to inbred lines too, and without markov it warns", {
  ours <- exact_calc_genoprob(gappy, 2, map.function = "kosambi", markov = TRUE)$geno[[1]]$prob
  expect_within(ours, calc.genoprob(gappy, 2, map.function = "kosambi")$geno[[1]]$prob, 1e-8)
  expect_warning(exact_calc_genoprob(gappy, map.function = "kosambi"), "applies with markov = TRUE")
})

# R/qtl's step matches each gap's recombination fraction alone, so it stops just short of the maximum.
test_that("with interference, a backcross has the likelihood and the map of R/qtl's Stahl model", {
  for (own in list(c(4, 0.1), c(2, 0), c(9, 0.3))) {
    cross <- subset(simulated("bc", own[1], lines = 600, error = 0), chr = 2)
    theirs <- est.map(cross, error.prob = 0.001, m = own[1], p = own[2], tol = 1e-10)
    ours <- quietly(exact_est_map(cross, error.prob = 0.001, m = own[1], p = own[2]))
    at_theirs <- exact_loglik(replace.map(cross, theirs), error.prob = 0.001, m = own[1], p = own[2])
    expect_within(sum(at_theirs), attr(theirs[[1]], "loglik"), 1e-8)
    expect_within(diff(ours[[1]]), diff(theirs[[1]]), 0.5)
    expect_gte(attr(ours[[1]], "loglik"), attr(theirs[[1]], "loglik"))
  }
})

test_that("doubled haploids have their true length as bc or dh, and what was assumed is said once", {
  set.seed(1)
  # With p above 0, R/qtl's simulator makes more crossovers than the map has.
  map <- sim.map(100, 21, include.x = FALSE, eq.spacing = TRUE)
  cross <- sim.cross(map, type = "bc", n.ind = 1000, m = 4)
  expect_message(as_bc <- exact_est_map(cross), "backcross or doubled haploids.*generation = Inf")
  expect_message(exact_est_map(cross), NA)
  expect_within(max(as_bc[[1]]), 100 * mean(countXO(cross)), 2)
  expect_equal(exact_est_map(structure(cross, class = c("dh", "cross"))), as_bc)
})

test_that("RILs read as bc, and an F6 read as f2, are put right by generation", {
  as_bc <- structure(gappy, class = c("bc", "cross"))
  expect_identical(exact_loglik(as_bc, generation = Inf), exact_loglik(gappy))
  expect_identical(dimnames(exact_calc_genoprob(as_bc, generation = Inf)$geno[[1]]$prob)[[3]], c("LL", "LC"))
  expect_warning(quietly(exact_loglik(as_f2(f6))), "are heterozygous.*generation = 6")
  expect_identical(exact_loglik(as_f2(f6), generation = 6), exact_loglik(f6))
  expect_identical(quietly(exact_loglik(as_f2(f2))), exact_loglik(f2))
})

test_that("a fit to a backcross keeps its design", {
  cross <- simulated("bc")
  fit <- quietly(exact_fit_model(cross, m = 0, file = file <- tempfile()))
  expect_identical(fit$model$design, "bc")
  expect_within(sum(exact_loglik(replace.map(cross, fit$map), model = file)), fit$loglik, 1e-3)
  expect_setequal(pull.geno(exact_fill_geno(cross, model = fit)), 1:2)
})

test_that("sex chromosomes are refused with the remedy", {
  data("hyper", "listeria", package = "qtl", envir = environment())
  for (cross in list(hyper, listeria)) expect_error(exact_loglik(cross), "sex chromosome.*\"-X\"")
  expect_identical(colnames(quietly(exact_loglik(listeria, chr = 18:19, markov = TRUE))), c("18", "19"))
})
