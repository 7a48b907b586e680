#' Count each line's crossovers
#'
#' Replaces \code{\link[qtl]{countXO}}. It gives the expected number given the calls, so genotyping errors do
#' not count, and crossovers that hide between markers do. The means are over random draws, which
#' \code{\link{set.seed}} repeats. Chromosome \code{"un"} is left out.
#'
#' @param bychr Whether to count each chromosome apart.
#' @inheritParams exact_impute
#' @inheritParams rilexact-arguments
#' @return
#' A number for each line or, with \code{bychr}, a matrix of lines by chromosomes.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(summary(exact_count_xo(multitrait, chr = 4, error.prob = 0.001)))
#' }
#' @export
exact_count_xo <- function(cross, chr, bychr = FALSE, error.prob = NULL,
                           m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                           model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  check_flag(bychr, "bychr")
  model <- model_to_learn(cross, environment())
  found <- ask("crossovers", cross_request(cross), model, list(seed = next_seed()))
  counts <- structure(found$counts, dimnames = list(line_ids(cross), found$chromosomes))
  if (bychr) counts else rowSums(counts)
}
