exact_fit_model <- function(cross, chr, error.prob = NULL, m = NULL, p = NULL, generation = NULL,
                            accuracy = "standard", markov = FALSE,
                            het.miscalls = FALSE, hets.blanked = FALSE, file = NULL) {
  cross <- selfed_cross(cross, chr)
  model <- model_to_fit(cross, error.prob, m, p, generation, accuracy, markov, hets.blanked)
  check_flag(het.miscalls, "het.miscalls")
  options <- list(het_miscalls = het.miscalls, file = output_path(file, "file"))
  as_fit(ask("fit_model", cross_request(cross), model, options), cross)
}

print.exact_fit <- function(x, digits = 3, ...) {
  model <- Filter(Negate(is.null), x[["model"]])
  if (model[["markov"]]) model[c("m", "p", "accuracy")] <- NULL
  values <- vapply(model, format, "", digits = digits)
  length_cm <- sum(vapply(x$map, function(map) diff(range(map)), 0))
  writeLines(strwrap(paste("Model:", toString(paste0(names(values), "=", values))), exdent = 2))
  cat(sprintf("Log-likelihood %.2f, on a map of %.1f cM.\n", x$loglik, length_cm))
  if (nrow(x$parameters) > 0) {
    cat("\nEstimates with 95% intervals:\n")
    # Cell by cell, since a column holds both generations and small rates.
    shown <- x$parameters[c("estimate", "low", "high")]
    shown[] <- lapply(shown, function(column) vapply(column, format, "", digits = digits))
    print(shown)
    remarks <- paste0(rownames(x$parameters), ": ", x$parameters$remark, ".")
    writeLines(strwrap(remarks[nzchar(x$parameters$remark)], exdent = 2))
  }
  invisible(x)
}

# Python estimates what is NULL.
model_to_fit <- function(cross, error.prob, m, p, generation, accuracy, markov, hets.blanked) {
  check_flag(hets.blanked, "hets.blanked")
  if (is.null(generation) && !inherits(cross, "bcsft") && !hets.blanked) generation <- Inf
  model <- list(
    generation = generation, m = m, p = p, error_rate = error.prob,
    accuracy = accuracy, markov = markov, hets_blanked = hets.blanked
  )
  checked_model(model, estimable = c("generation", "m", "p", "error_rate"))
}

as_fit <- function(fit, cross) {
  maps <- Map(as_chromosome_map, fit$map, lapply(cross$geno, function(chromosome) chromosome$map))
  fit$map <- structure(maps, names = names(cross$geno), class = "map")
  fit$parameters <- as_table(fit$parameters)
  fit$profile <- as_table(fit$profile)
  structure(fit, class = "exact_fit")
}

# A data frame from r_bridge/models.py.
as_table <- function(table) {
  data.frame(table[["columns"]], row.names = table[["rows"]], check.names = FALSE)
}
