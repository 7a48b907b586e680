#' Condense a dense map into bins
#'
#' Gives one marker for each stretch in which no line recombines, so that a QTL scan is quick. It learns from
#' raw calls as \code{\link{exact_impute}} does.
#'
#' @inheritParams exact_impute
#' @return
#' A cross with a marker for each bin. Its \code{$exact$bins} has each bin's markers, and its ends in cM and
#' base pairs.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(head(exact_bin_map(subset(multitrait, chr = 4))$exact$bins))
#' }
#' @export
exact_bin_map <- function(cross, error.prob = NULL,
                          m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                          model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  model <- model_to_learn(cross, environment())
  rebuilt_cross(cross, ask("bins", cross_request(cross), model))
}
