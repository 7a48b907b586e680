#' Compare all orders within a sliding window
#'
#' Replaces \code{\link[qtl]{ripple}}, by likelihood unless told otherwise. Distances are refitted near the
#' moved markers, and along the whole chromosome for the leading orders. The other orders' LODs can
#' therefore be too low; \code{\link{exact_compareorder}} refits any one in full.
#'
#' @param chr One chromosome; by default the first, with a warning if there are others.
#' @param window How many neighbouring markers to permute: 2 or more, and at most 8 by likelihood.
#' @param method \code{"countxo"} counts obligate crossovers. It uses no model and is R/qtl's own.
#' @param maxit,tol,sex.sp Accepted and ignored.
#' @param verbose,n.cluster Used only by \code{"countxo"}.
#' @param top How many orders to list after the present one; all by default. By likelihood only.
#' @inheritParams rilexact-arguments
#' @return
#' A matrix of class \code{ripple}: the present order, then the others, best first. Each row has the
#' markers' numbers, then \code{LOD} against the present order and \code{chrlen} in cM, or \code{obligXO}.
#' With fewer than three markers, \code{NULL} and a warning.
#'
#' \code{\link[qtl]{switch.order}} takes a row, but fits R/qtl's map; follow it with
#' \code{\link{exact_est_map}}.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   orders <- exact_ripple(multitrait, chr = 4, window = 3)
#'   print(summary(orders))
#'   print(exact_compareorder(multitrait, chr = 4, order = orders[2, ]))
#' }
#' @export
exact_ripple <- function(cross, chr, window = 4, method = c("likelihood", "countxo"), error.prob = 1e-4,
                         map.function = c("haldane", "kosambi", "c-f", "morgan"),
                         maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE, n.cluster = 1,
                         m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                         top = NULL, model = NULL,
                         design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  if (length(cross$geno) > 1) {
    if (!missing(chr)) fail("chr must be one chromosome.")
    warning("No chr was given; taking chromosome ", names(cross$geno)[1], ".", call. = FALSE)
    cross <- subset(cross, chr = seq_along(cross$geno) == 1)
  }
  check_count(window, "window", 2)
  if (!is.null(top)) check_count(top, "top", 1)
  method <- match.arg(method)
  model <- model_request(cross, environment())
  markers <- nmar(cross)[[1]]
  if (markers < 3) {
    warning("Chromosome ", names(cross$geno), " has fewer than three markers, so one order.", call. = FALSE)
    return(NULL)
  }
  # Counting crossovers uses no model.
  if (method == "countxo") {
    if (!is.null(top)) fail("top applies only to method = \"likelihood\".")
    return(ripple(
      cross, names(cross$geno), window, method, error.prob,
      verbose = verbose, n.cluster = n.cluster
    ))
  }

  orders <- ask("ripple", cross_request(cross), model, list(window = min(window, markers), top = top))
  structure(
    orders,
    dimnames = list(c("Initial", seq_len(nrow(orders) - 1)), c(character(markers), "LOD", "chrlen")),
    class = c("ripple", "matrix"),
    chr = names(cross$geno), window = as.double(window), error.prob = used_error_rate(cross, model),
    method = method
  )
}
