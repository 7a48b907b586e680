quiet <- suppressMessages

saved_model <- function(fields) {
  path <- tempfile(fileext = ".json")
  writeLines(paste0("{\"format\": \"ril-exact model\", \"version\": 1, ", fields, "}"), path)
  path
}

with_calls <- function(cross, change) {
  for (i in seq_along(cross$geno)) cross$geno[[i]]$data <- change(cross$geno[[i]]$data)
  cross
}

expect_covers <- function(fit, name, truth) {
  expect_lte(fit$parameters[name, "low"], truth)
  expect_gte(fit$parameters[name, "high"], truth)
}

f3 <- selfed_lines(3, lines = 300)

test_that("a fit recovers the generation, the error rate and the map", {
  set.seed(2)
  cross <- with_calls(f3, function(data) {
    wrong <- runif(length(data)) < 0.02
    replace(data, wrong, (data[wrong] + sample(0:1, sum(wrong), TRUE)) %% 3 + 1)
  })
  attr(cross, "scheme") <- c(0, 5)
  path <- tempfile()
  fit <- quiet(exact_fit_model(cross, m = 0, file = path))
  expect_identical(rownames(fit$parameters), c("generation", "error_rate"))
  expect_identical(fit$model$generation, 3)
  expect_covers(fit, "error_rate", 0.02)
  expect_identical(fit$profile$generation[which.max(fit$profile$loglik)], 3)
  # Three standard errors of one interval.
  expect_within(unlist(lapply(fit$map, diff)), rep(10, 16), 4)
  expect_identical(fit$map[[2]][[1]], 3.5)
  expect_output(print(fit), "generation +3 +3 +3")

  cross <- replace.map(cross, fit$map)
  for (model in list(fit, fit$model, path)) {
    expect_within(sum(exact_loglik(cross, model = model)), fit$loglik, 1e-6)
  }
})

test_that("a Markov fit of inbred lines has R/qtl's map, and keeps a lone marker", {
  fit <- quiet(exact_fit_model(gappy, error.prob = 0.01, markov = TRUE))
  expect_identical(fit$model$generation, Inf)
  expect_identical(dim(fit$parameters), c(0L, 4L))
  theirs <- est.map(gappy, chr = c(2, 4), error.prob = 0.01, tol = 1e-9)
  expect_within(unlist(lapply(fit$map[1:2], diff)), unlist(lapply(theirs, diff)), 0.01)
  expect_equal(pull.map(replace.map(gappy, fit$map))[[3]][1], gappy$geno[[3]]$map[1])
  expect_output(print(fit), sprintf("Log-likelihood %.2f", fit$loglik))
})

test_that("p is estimated unless it is given", {
  fit <- quiet(exact_fit_model(f2, error.prob = 0.001, m = 1, generation = 2))
  expect_identical(rownames(fit$parameters), "p")
  expect_identical(unique(fit$profile$m), 1)
  expect_identical(fit$model$p, fit$profile$p[which.max(fit$profile$loglik)])
  # These lines have no interference, which is p = 1.
  expect_identical(fit$parameters["p", "high"], 1)
  expect_output(print(fit), "p: the data")
  held <- quiet(exact_fit_model(f2, error.prob = 0.001, m = 1, p = fit$model$p, generation = 2))
  expect_identical(nrow(held$profile), 1L)
  expect_within(held$loglik, fit$loglik, 1e-3)
})

test_that("miscalled heterozygotes are estimated, and the rate travels with the model", {
  set.seed(3)
  cross <- with_calls(f3, function(data) {
    wrong <- which(data == 2 & runif(length(data)) < 0.3)
    replace(data, wrong, sample(c(1, 3), length(wrong), TRUE))
  })
  fit <- quiet(exact_fit_model(cross, error.prob = 1e-4, m = 0, generation = 3, het.miscalls = TRUE))
  expect_covers(fit, "het_miscall_rate", 0.3)
  expect_within(sum(exact_loglik(replace.map(cross, fit$map), model = fit)), fit$loglik, 1e-6)
})

test_that("blanked heterozygotes give the generation, and only real gaps count as evidence", {
  cross <- with_calls(f3, function(data) replace(data, TRUE, c(1, NA, 2)[data]))
  cross <- structure(cross, class = c("riself", "cross"), scheme = NULL)
  fit <- quiet(exact_fit_model(cross, error.prob = 1e-4, m = 0, hets.blanked = TRUE))
  expect_identical(fit$model$generation, 3)
  expect_covers(fit, "missing_rate", 0.1)

  expect_true(any(rowSums(!is.na(cross$geno[[1]]$data)) == 1))
  expect_within(attr(exact_est_map(cross, model = fit)[[1]], "loglik"), attr(fit$map[[1]], "loglik"), 1e-3)
  probabilities <- function(step) exact_calc_genoprob(cross, step = step, model = fit)$geno[[1]]$prob
  expect_within(probabilities(5)[, markernames(cross, 1), ], probabilities(0), 1e-9)
})

test_that("every function takes its parameters from model", {
  cross <- subset(gappy, chr = 4, ind = 1:30)
  cross <- pull.markers(cross, markernames(cross)[1:4])
  path <- saved_model("\"generation\": 3, \"m\": 0, \"error_rate\": 0.03")
  calls <- list(
    exact_argmax_geno = list(), exact_calc_errorlod = list(), exact_calc_genoprob = list(),
    exact_compareorder = list(order = c(2, 1, 3, 4)), exact_droponemarker = list(), exact_est_map = list(),
    exact_fill_geno = list(method = "maxmarginal"), exact_loglik = list(), exact_order_markers = list(),
    exact_ripple = list(window = 2), exact_sim_geno = list(),
    exact_tryallpositions = list(marker = markernames(cross)[2])
  )
  for (name in names(calls)) {
    run <- function(...) {
      set.seed(1)
      quiet(do.call(name, c(list(cross), calls[[name]], list(...))))
    }
    expect_identical(run(model = path), run(generation = 3, m = 0, error.prob = 0.03), label = name)
  }
})

test_that("arguments in the call win over model, even at their defaults", {
  model <- list(generation = 3, m = 0, error_rate = 0.03, markov = TRUE)
  expect_identical(
    exact_loglik(f2, model = model, error.prob = 1e-4, generation = NULL, markov = FALSE),
    exact_loglik(f2, m = 0)
  )
  wrapper <- function(rate = 0.2) exact_loglik(f2, error.prob = rate, model = model)
  expect_identical(wrapper(), exact_loglik(f2, error.prob = 0.2, generation = 3, markov = TRUE))
  expect_identical(exact_loglik(gappy, m = 0, model = list(m = 4)), exact_loglik(gappy, m = 0))
  # Neither markov nor missing_rate stands in for an absent m.
  expect_identical(exact_loglik(gappy, model = list(markov = FALSE)), exact_loglik(gappy))
})

test_that("a saved sex ratio applies, except to the Markov model", {
  path <- saved_model("\"m\": 0, \"sex_ratio\": 3")
  # An F2 with no recombinant gamete, from maps of 30 and 10 cM.
  cross <- tiny_cross(matrix(1, 1, 2), c(0, 20), "bcsft", scheme = c(0, 2))
  expected <- log((1 - mf.h(30)) * (1 - mf.h(10)) / 4)
  expect_within(exact_loglik(cross, error.prob = 0, model = path), expected, 1e-9)
  expect_identical(exact_loglik(cross, markov = TRUE, model = path), exact_loglik(cross, markov = TRUE))
})

test_that("a comparison scores each model on its own map, and set.seed repeats it", {
  cross <- subset(f3, chr = 1, ind = 1:60)
  compare <- function(seed, ...) {
    set.seed(seed)
    quiet(exact_compare_hmm(cross, error.prob = 0.001, m = 0, generation = 3, mask = 0.3, ...))
  }
  html <- tempfile()
  path <- tempfile()
  result <- compare(1, baum.welch = TRUE, html = html, file = path)
  expect_identical(rownames(result$models), c("markov", "haldane", "exact"))
  expect_identical(rownames(result$baselines), c("two_state", "baum_welch"))
  markov <- exact_est_map(cross, model = result$fitted$markov, omit.noninformative = FALSE)
  expect_within(result$models["markov", "loglik"], attr(markov[[1]], "loglik"), 1e-3)
  for (model in list(result, result$model, path)) {
    loglik <- sum(exact_loglik(replace.map(cross, result$fit$map), model = model))
    expect_within(loglik, result$models["exact", "loglik"], 1e-3)
  }
  expect_within(result$masked_calls / sum(ntyped(cross)), 0.3, 0.06)
  opening <- sub("\\. .*", "", result$verdict)
  expect_true(any(grepl(opening, readLines(html, warn = FALSE), fixed = TRUE)))
  expect_output(print(result), sprintf("markov +%.2f", result$models["markov", "loglik"]))

  scores <- function(result) result$models[names(result$models) != "seconds"]
  expect_identical(scores(compare(1)), scores(result))
  expect_false(identical(scores(compare(2)), scores(result)))
})

test_that("bad models and paths are refused", {
  expect_error(exact_loglik(gappy, model = 4), "model must be a fit")
  expect_error(exact_loglik(gappy, model = gappy), "model must be a fit")
  expect_error(exact_loglik(gappy, model = list(error.prob = 0.1)), "unknown parameter \"error.prob\"")
  expect_error(exact_loglik(gappy, model = list(sex_ratio = 1:2)), "sex_ratio must be one value")
  expect_error(exact_loglik(gappy, model = tempfile()), "Cannot read the model")
  expect_error(exact_fit_model(gappy, m = 0, file = file.path(tempfile(), "a")), "there is no folder")
  expect_error(exact_compare_hmm(gappy, m = 0, html = tempdir()), "is a folder")
  expect_error(exact_fit_model(gappy, m = 0, hets.blanked = NA), "hets.blanked must be TRUE or FALSE")
  expect_error(exact_fit_model(gappy, m = 0, het.miscalls = TRUE), "no heterozygotes to miscall")
})
