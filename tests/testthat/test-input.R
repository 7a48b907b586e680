ours <- list(
  calc.genoprob = exact_calc_genoprob, sim.geno = exact_sim_geno,
  argmax.geno = exact_argmax_geno, fill.geno = exact_fill_geno, calc.errorlod = exact_calc_errorlod,
  est.map = exact_est_map, compareorder = exact_compareorder, ripple = exact_ripple,
  orderMarkers = exact_order_markers, droponemarker = exact_droponemarker,
  tryallpositions = exact_tryallpositions
)

test_that("each function starts with R/qtl's arguments and defaults", {
  model <- list(m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE)
  for (name in names(ours)) {
    expected <- as.list(formals(getExportedValue("qtl", name)))
    expected[names(model)] <- model
    if (name == "ripple") expected$method <- quote(c("likelihood", "countxo"))
    if (name == "orderMarkers") expected["error.prob"] <- list(NULL)
    generic <- if ("UseMethod" %in% all.names(body(ours[[name]]))) body(ours[[name]])[[2]]
    own <- if (is.null(generic)) ours[[name]] else getS3method(generic, "default")
    expect_identical(as.list(formals(own))[seq_along(expected)], expected)
  }
})

test_that("other designs are refused with the remedy", {
  retyped <- function(type) structure(gappy, class = c(type, "cross"))
  for (analysis in c(ours, exact_loglik)) {
    expect_error(analysis(retyped("risib")), "Sib-mated")
    expect_error(analysis(retyped("4way")), "not type \"4way\"")
    expect_error(analysis(structure(f6, scheme = c(0, 1))), "does not segregate")
    expect_error(analysis(structure(f6, scheme = NULL)), "does not give its generation")
    expect_error(analysis(pull.geno(f6)), "must be an R/qtl cross")
  }
})

test_that("Python's errors are ordinary R errors that name the place", {
  gappy$pheno$id <- paste0("L", 1:80)
  gappy$geno[[1]]$data[4, 2] <- 3L
  place <- paste("Line L4 has genotype code 3 at marker", markernames(gappy)[2])
  expect_error(exact_calc_genoprob(gappy, step = 1), place, fixed = TRUE, class = "simpleError")
  expect_error(exact_loglik(f6, p = 2), "^p must")
  expect_error(exact_loglik(f6, accuracy = "best"), "^accuracy must")
  expect_error(sd_probabilities(rf = 0.7), "0.5")
})

test_that("Python's notes are messages", {
  unlinked <- tiny_cross(cbind(rep(1:2, 20), rep(2:1, 20)), c(0, 10))
  expect_message(exact_est_map(unlinked), "link")
})

test_that("bad arguments are named", {
  expect_error(exact_calc_genoprob(f6, stpe = 1), "Unused argument \\(stpe = 1\\)")
  expect_error(exact_calc_genoprob(f6, step = -1), "^step must")
  expect_error(exact_calc_genoprob(f6, error.prob = 1), "below 0.5")
  expect_error(exact_sim_geno(f6, n.draws = 0), "^n.draws must")
  expect_error(exact_loglik(f6, m = NA), "^m must")
  expect_error(exact_loglik(f6, markov = NA), "^markov must")
  expect_error(exact_est_map(f6, chr = 7), "no chromosome 7")
  expect_error(sd_probabilities(c(0L, NA)), "^cm must")
})

test_that("a map that does not fit the genotypes is refused", {
  with_map <- function(map) {
    f6$geno[[2]]$map <- map
    exact_calc_genoprob(f6)
  }
  map <- f6$geno[[2]]$map
  expect_error(with_map(replace(map, 4, 0)), "chromosome 2 goes backwards at c2m4")
  expect_error(with_map(replace(map, 4, NA)), "none missing")
  expect_error(with_map(map[-1]), "same markers")
})

test_that("a chromosome without calls has the prior", {
  cross <- tiny_cross(matrix(NA, 2, 2), c(0, 10))
  expect_within(exact_calc_genoprob(cross)$geno[[1]]$prob, rep(0.5, 8), 1e-9)
})

test_that("the Python side is reported as there", {
  expect_true(ril_exact_available())
})
