#' Log-likelihood of each line
#'
#' The natural log of the probability of each line's calls, on the cross's present map.
#'
#' @inheritParams rilexact-arguments
#' @return
#' A matrix of lines by chromosomes. Rows are named by \code{\link[qtl]{getid}}, or numbered.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(colSums(exact_loglik(multitrait)))
#' }
#' @export
exact_loglik <- function(cross, chr, error.prob = 1e-4,
                         m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                         model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  model <- model_request(cross, environment())
  structure(ask("loglik", cross_request(cross), model), dimnames = list(line_ids(cross), names(cross$geno)))
}
