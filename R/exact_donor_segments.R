#' Each line's donor segments
#'
#' For substitution and introgression lines, or any others: the stretches that came from the donor, each
#' line's share of it, and how much of the map the lines cover. They come from the probabilities, so a wrong
#' call neither makes nor breaks a segment.
#'
#' @inheritParams exact_impute
#' @inheritParams rilexact-arguments
#' @return
#' A list of three data frames.
#' \item{segments}{A row for each stretch of one genotype, with its ends in cM and in base pairs.}
#' \item{lines}{Each line's number of segments, their length and its \code{donor_share}.}
#' \item{chromosomes}{The cM and the share of each that any line covers.}
#' @examples
#' if (ril_exact_available()) {
#'   data(multitrait, package = "qtl")
#'   print(head(exact_donor_segments(multitrait, chr = 4, error.prob = 0.001)$segments))
#' }
#' @export
exact_donor_segments <- function(cross, chr, error.prob = NULL,
                                 m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                 model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  model <- model_to_learn(cross, environment())
  lapply(ask("donor_segments", cross_request(cross), model), as_table)
}
