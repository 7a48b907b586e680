#' Random imputations
#'
#' Replaces \code{\link[qtl]{sim.geno}}: draws whole chromosomes given the calls. A draw may differ from an
#' observed call, which may be wrong. \code{\link{set.seed}} makes the draws repeatable.
#'
#' @param n.draws The number of draws.
#' @inheritParams rilexact-arguments
#' @return
#' The cross with \code{draws} in each chromosome: an integer array of lines by positions by draws, with
#' R/qtl's attributes.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   set.seed(1)
#'   cross <- exact_sim_geno(multitrait, n.draws = 8, step = 5)
#'   print(max(scanone(cross, method = "imp")))
#' }
#' @export
exact_sim_geno <- function(cross, n.draws = 16, step = 0, off.end = 0, error.prob = 1e-4,
                           map.function = c("haldane", "kosambi", "c-f", "morgan"),
                           stepwidth = c("fixed", "variable", "max"),
                           m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                           model = NULL) {
  cross <- selfed_cross(cross)
  check_count(n.draws, "n.draws", 1)
  stepwidth <- match.arg(stepwidth)
  map.function <- noted_map_function(map.function)
  model <- model_request(cross, environment())
  store_on_grid(
    cross, "draws", "draws", model, list(draws = n.draws, seed = next_seed()), list(NULL),
    step, off.end, map.function, stepwidth
  )
}
