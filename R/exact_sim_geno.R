#' Random imputations
#'
#' Replaces \code{\link[qtl]{sim.geno}} and R/qtl2's \code{sim_geno}: draws whole chromosomes given the calls.
#' A draw may differ from an observed call, which may be wrong.
#' \code{\link{set.seed}} makes the draws repeatable.
#'
#' @param n.draws,n_draws The number of draws.
#' @inheritParams exact_calc_genoprob
#' @return
#' The cross with \code{draws} in each chromosome: an integer array of lines by positions by draws, with
#' R/qtl's attributes. For R/qtl2, a list of such arrays, of class \code{sim_geno}.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   set.seed(1)
#'   cross <- exact_sim_geno(multitrait, n.draws = 8, step = 5)
#'   print(max(scanone(cross, method = "imp")))
#' }
#' @export
exact_sim_geno <- function(cross, ...) UseMethod("exact_sim_geno")

#' @rdname exact_sim_geno
#' @export
exact_sim_geno.default <- function(cross, n.draws = 16, step = 0, off.end = 0, error.prob = 1e-4,
                                   map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                   stepwidth = c("fixed", "variable", "max"),
                                   m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                   model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  check_count(n.draws, "n.draws", 1)
  stepwidth <- match.arg(stepwidth)
  map.function <- match.arg(map.function)
  model <- model_for_genotypes(cross, environment())
  store_on_grid(
    cross, "draws", "draws", model, list(draws = n.draws, seed = next_seed()), function(cross) list(NULL),
    step, off.end, map.function, stepwidth
  )
}

#' @rdname exact_sim_geno
#' @export
exact_sim_geno.cross2 <- function(cross, map = NULL, n_draws = 1, error_prob = 1e-4,
                                  map_function = c("haldane", "kosambi", "c-f", "morgan"),
                                  lowmem = FALSE, quiet = TRUE, cores = 1,
                                  m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                  model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(from_cross2(cross, map))
  check_count(n_draws, "n_draws", 1)
  model <- model_for_genotypes(cross, environment())
  layers <- function(lines, positions) list(lines, positions, NULL)
  on_cross2_map(cross, "draws", model, list(draws = n_draws, seed = next_seed()), "sim_geno", layers)
}
