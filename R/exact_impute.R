#' Impute raw calls
#'
#' Fills every gap with the most probable genotype, from raw reads or from clean calls. Unless the map is in
#' cM and you give \code{error.prob}, it learns the map, the error rate, and which sites and lines to trust.
#' A distrusted site gets the parent of origin at its place, and a marker on chromosome \code{"un"} keeps its
#' calls.
#'
#' @param error.prob The probability of a wrong call, below 0.5. \code{NULL} learns it for each site.
#' @param correct Whether observed calls may change too. By default they may if the cross has reads.
#' @param min.prob Leave a gap unless the new call has at least this probability.
#' @param html Where to write a self-contained report with plots, replacing any file there.
#' @param fill.blanks Whether to fill blank wells too, which is a guess. Otherwise they come out missing.
#' @param line.table Whether \code{$exact$lines} is to have all the columns of \code{\link{exact_line_table}},
#'   which takes longer.
#' @inheritParams rilexact-arguments
#' @return
#' The cross with its genotypes filled in, on a map in cM. Its \code{$exact} holds the \code{model} used, the
#' \code{findings}, and the tables that \code{\link{exact_site_table}} and \code{\link{exact_line_table}}
#' give. Later functions go by what was learned, until \code{\link{exact_forget}}.
#' @seealso \code{\link{exact_fill_geno}}, which follows R/qtl's \code{fill.geno}.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(sum(nmissing(exact_impute(subset(multitrait, chr = 4)))))
#' }
#' @export
exact_impute <- function(cross, error.prob = NULL, correct = NULL, min.prob = 0, html = NULL,
                         m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                         model = NULL, design = NULL, recurrent = NULL, ...,
                         fill.blanks = FALSE, line.table = FALSE) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  if (!is.null(correct)) check_flag(correct, "correct")
  check_probability(min.prob, "min.prob")
  model <- model_to_learn(cross, environment())
  check_flag(fill.blanks, "fill.blanks")
  check_flag(line.table, "line.table")
  options <- list(
    correct = correct, threshold = min.prob, html = output_path(html, "html"), fill_blanks = fill.blanks,
    line_table = line.table
  )
  rebuilt_cross(cross, ask("impute_cross", cross_request(cross), model, options))
}
