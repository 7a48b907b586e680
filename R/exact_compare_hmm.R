#' Does the exact model matter for this population?
#'
#' Fits the Markov model, the exact model without interference and the exact model with it, each with its
#' own map and rates, and scores them on held-out lines and masked calls. It needs ten lines or more.
#' \code{\link{set.seed}} repeats everything but the timings.
#'
#' @param mask The share of calls to hide and then predict, from 0.001 to 0.9.
#' @param baum.welch Whether to add an HMM trained by Baum-Welch as a baseline.
#' @param html Where to write a self-contained report with plots, replacing any file there.
#' @inheritParams exact_fit_model
#' @return
#' A list of class \code{exact_comparison}, which the other functions take as \code{model}.
#' \item{verdict}{A few sentences. A difference counts only beyond two standard errors.}
#' \item{models}{A data frame with rows \code{markov}, \code{haldane} and \code{exact}: the fit to all the
#'   data, and scores on held-out lines and masked calls. Gains are over the Markov model.}
#' \item{baselines}{A data frame of models scored on masked calls alone: \code{two_state}, which drops
#'   heterozygotes if there are any, and \code{baum_welch}.}
#' \item{chromosomes}{A data frame of each model's log-likelihood on each chromosome.}
#' \item{calibration, coincidence}{Data frames of stated against achieved probabilities, and of observed
#'   against expected double recombinants.}
#' \item{calls, orders}{Data frames of the genotypes and neighbouring markers on which the exact and Markov
#'   models disagree.}
#' \item{fit, model}{The exact model's fit, as from \code{\link{exact_fit_model}}, and its parameters.}
#' \item{fitted}{The parameters behind each row of \code{models}.}
#' \item{masked_calls}{How many calls were hidden.}
#' \item{hmmlearn_difference}{The largest difference of the Markov results from those of Python's hmmlearn,
#'   on a sample of the data; \code{NaN} if that is not installed.}
#' @examples
#' if (ril_exact_available()) {
#'   data(multitrait, package = "qtl")
#'   set.seed(1)
#'   print(exact_compare_hmm(multitrait, chr = 4, m = 0))
#' }
#' @export
exact_compare_hmm <- function(cross, chr, error.prob = NULL, m = NULL, p = NULL, generation = NULL,
                              accuracy = "standard", het.miscalls = FALSE, hets.blanked = FALSE,
                              file = NULL, mask = 0.1, baum.welch = FALSE, html = NULL,
                              design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  model <- model_to_fit(cross, environment(), FALSE)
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

#' @param x A comparison.
#' @param digits Significant digits to print.
#' @param ... Ignored.
#' @rdname exact_compare_hmm
#' @export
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
