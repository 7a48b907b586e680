exact_compare_hmm <- function(cross, chr, error.prob = NULL, m = NULL, p = NULL, generation = NULL,
                              accuracy = "standard", het.miscalls = FALSE, hets.blanked = FALSE,
                              file = NULL, mask = 0.1, baum.welch = FALSE, html = NULL) {
  cross <- selfed_cross(cross, chr)
  model <- model_to_fit(cross, error.prob, m, p, generation, accuracy, FALSE, hets.blanked)
  check_flag(het.miscalls, "het.miscalls")
  check_flag(baum.welch, "baum.welch")
  check_number(mask, "mask")
  file <- output_path(file, "file")
  html <- output_path(html, "html")
  if (!is.null(file) && identical(file, html)) fail("file and html must be different files.")
  result <- ask("compare_models", cross_request(cross), model, list(
    het_miscalls = het.miscalls, mask = mask, baum_welch = baum.welch, seed = next_seed(),
    file = file, html = html
  ))
  fit <- as_fit(result[["fit"]], cross)
  structure(
    c(
      result["verdict"], lapply(result[["tables"]], as_table), list(fit = fit, model = fit[["model"]]),
      result[c("fitted", "masked_calls", "hmmlearn_difference")]
    ),
    class = "exact_comparison"
  )
}

print.exact_comparison <- function(x, digits = 3, ...) {
  writeLines(c(strwrap(x$verdict), ""))
  shown <- x$models[c("loglik", "parameters", "length_cm", "heldout_gain", "heldout_gain_se", "masked_error")]
  shown$loglik <- sprintf("%.2f", shown$loglik)
  print(shown, digits = digits)
  if (nrow(x$baselines) > 0) {
    cat("\nBaselines, scored on masked calls alone:\n")
    print(x$baselines, digits = digits)
  }
  invisible(x)
}
