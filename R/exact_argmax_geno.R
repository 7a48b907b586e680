#' Most probable genotype sequences
#'
#' Replaces \code{\link[qtl]{argmax.geno}} and R/qtl2's \code{viterbi}:
#' each line's most probable sequence of genotypes, which may
#' differ from its observed calls. The sequence depends on the positions included, and so on \code{step}.
#' Ties are not broken at random.
#'
#' @inheritParams exact_calc_genoprob
#' @return
#' The cross with \code{argmax} in each chromosome: an integer matrix of lines by positions, with R/qtl's
#' attributes. For R/qtl2, a list of such matrices, of class \code{viterbi}.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   cross <- exact_argmax_geno(subset(multitrait, chr = 4))
#'   print(pull.argmaxgeno(cross)[1:3, 1:4])
#' }
#' @export
exact_argmax_geno <- function(cross, ...) UseMethod("exact_argmax_geno")

#' @rdname exact_argmax_geno
#' @export
exact_argmax_geno.default <- function(cross, step = 0, off.end = 0, error.prob = 1e-4,
                                      map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                      stepwidth = c("fixed", "variable", "max"),
                                      m = 4, p = 0.1, generation = NULL, accuracy = "standard",
                                      markov = FALSE, model = NULL,
                                      design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  stepwidth <- match.arg(stepwidth)
  map.function <- match.arg(map.function)
  model <- model_for_genotypes(cross, environment())
  store_on_grid(
    cross, "argmax", "impute", model, list(method = "sequence", correct = TRUE), function(cross) list(),
    step, off.end, map.function, stepwidth
  )
}

#' @rdname exact_argmax_geno
#' @export
exact_argmax_geno.cross2 <- function(cross, map = NULL, error_prob = 1e-4,
                                     map_function = c("haldane", "kosambi", "c-f", "morgan"),
                                     lowmem = FALSE, quiet = TRUE, cores = 1,
                                     m = 4, p = 0.1, generation = NULL, accuracy = "standard",
                                     markov = FALSE, model = NULL,
                                     design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(from_cross2(cross, map))
  model <- model_for_genotypes(cross, environment())
  on_cross2_map(cross, "impute", model, list(method = "sequence", correct = TRUE), "viterbi", list)
}
