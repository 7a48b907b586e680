#' Fill in missing genotypes
#'
#' Replaces \code{\link[qtl]{fill.geno}}. As there, observed calls may change, unless \code{correct =
#' FALSE}.
#'
#' @param method \code{"imp"}: one random draw. \code{"argmax"}: the most probable sequence.
#'   \code{"maxmarginal"}: the most probable genotype at each marker. \code{"no_dbl_XO"}: R/qtl's own rule,
#'   which uses no model and only fills between equal calls.
#' @param min.prob For \code{"maxmarginal"}: a genotype less probable than this is \code{NA}.
#' @param correct If \code{TRUE}, observed calls may be overwritten, or blanked under \code{min.prob}. If
#'   \code{FALSE}, they stay.
#' @inheritParams rilexact-arguments
#' @return
#' The cross with its genotypes filled in and its stored results dropped. Whatever else it carries stays.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   filled <- exact_fill_geno(multitrait, "maxmarginal", correct = FALSE)
#'   print(c(before = sum(nmissing(multitrait)), after = sum(nmissing(filled))))
#' }
#' @export
exact_fill_geno <- function(cross, method = c("imp", "argmax", "no_dbl_XO", "maxmarginal"),
                            error.prob = 1e-4, map.function = c("haldane", "kosambi", "c-f", "morgan"),
                            min.prob = 0.95,
                            m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                            correct = TRUE, model = NULL,
                            design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- without_results(checked_cross(cross))
  method <- match.arg(method)
  check_flag(correct, "correct")
  check_number(min.prob, "min.prob")
  model <- model_for_genotypes(cross, environment())
  # This rule uses no model.
  if (method == "no_dbl_XO") {
    cross$geno <- fill.geno(cross, method = method)$geno
    return(like_input(cross))
  }

  options <- switch(method,
    imp = list(method = "draw", seed = next_seed()),
    argmax = list(method = "sequence"),
    maxmarginal = list(method = "marginal", min_prob = min.prob)
  )
  calls <- ask("impute", cross_request(cross), model, c(options, correct = correct))
  for (i in seq_along(calls)) {
    # R/qtl returns doubles from the other two methods.
    if (method != "maxmarginal") storage.mode(calls[[i]]) <- "double"
    cross$geno[[i]]$data[] <- calls[[i]]
  }
  cross$evidence <- NULL
  like_input(without_trust(cross, keep_model = TRUE))
}
