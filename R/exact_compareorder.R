#' Compare two marker orders
#'
#' Replaces \code{\link[qtl]{compareorder}}: estimates the map under the present order and under another,
#' and compares their likelihoods.
#'
#' @param chr One chromosome; the first by default.
#' @param order A permutation of the chromosome's marker numbers, or a row of \code{\link[qtl]{ripple}}'s
#'   result.
#' @param maxit,tol,sex.sp Accepted and ignored.
#' @inheritParams rilexact-arguments
#' @return
#' A data frame with rows \code{orig} and \code{new}, and columns \code{LOD} (positive favours the new
#' order) and \code{length} in cM.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(exact_compareorder(multitrait, chr = 4, order = c(1, 3, 2, 4:18)))
#' }
#' @export
exact_compareorder <- function(cross, chr, order, error.prob = 1e-4,
                               map.function = c("haldane", "kosambi", "c-f", "morgan"),
                               maxit = 4000, tol = 1e-6, sex.sp = TRUE,
                               m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                               model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  if (!missing(chr) && length(cross$geno) > 1) {
    warning("Comparing orders on one chromosome only: ", names(cross$geno)[1], ".", call. = FALSE)
  }
  cross$geno <- cross$geno[1]
  order <- marker_order(order, nmar(cross))
  model <- model_request(cross, environment())
  result <- ask("compare", cross_request(cross), model, list(order = order))
  data.frame(LOD = result$lod, length = result$length_cm, row.names = c("orig", "new"))
}

marker_order <- function(order, markers) {
  # A row of ripple() ends in one or two scores.
  if ((length(order) - markers) %in% 1:2) order <- order[seq_len(markers)]
  if (!is.numeric(order) || length(order) != markers || !setequal(order, seq_len(markers))) {
    fail("order must be a permutation of 1 to ", markers, ", the chromosome's markers.")
  }
  as.integer(order)
}
