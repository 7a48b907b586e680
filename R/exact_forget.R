#' Forget what was learned of a cross
#'
#' A cross from \code{\link{exact_build_map}} or \code{\link{exact_impute}} carries the model and how far each
#' site and line was trusted, and every function goes by them. Without them, the next one starts from the
#' calls and the map: it learns anew or, given \code{error.prob}, believes every call.
#'
#' @inheritParams rilexact-arguments
#' @return The cross without its trust, its model and its \code{$exact}. Its reads and base pairs stay.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   imputed <- exact_impute(subset(multitrait, chr = 4))
#'   print(sum(exact_loglik(exact_forget(imputed), error.prob = 0.01)))
#' }
#' @export
exact_forget <- function(cross) {
  checked_cross(cross)
  cross$exact <- NULL
  without_trust(cross, keep_model = FALSE)
}
