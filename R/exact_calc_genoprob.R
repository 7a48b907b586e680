#' Genotype probabilities
#'
#' Replaces \code{\link[qtl]{calc.genoprob}}, and R/qtl2's \code{calc_genoprob}: the probability of each
#' genotype at markers and pseudomarkers, given all of a line's calls on the chromosome. Unlike R/qtl's,
#' the model does not change with \code{step}.
#'
#' @param error_prob,map_function As \code{error.prob} and \code{map.function}, under R/qtl2's names.
#' @param map Positions of markers and pseudomarkers in cM, as from R/qtl2's \code{insert_pseudomarkers};
#'   \code{cross$gmap} by default. Markers that it lacks are left out.
#' @param lowmem,quiet,cores Accepted and ignored. All cores are used.
#' @param ... Passed to the method, which refuses arguments that it does not know.
#' @inheritParams rilexact-arguments
#' @return
#' For R/qtl, the cross with \code{prob} in each chromosome: lines by positions by genotypes, with R/qtl's
#' attributes.
#'
#' For R/qtl2, a list of class \code{calc_genoprob} with an array for each chromosome: lines by genotypes
#' by positions. With a \code{design} that has heterozygotes it has all three genotypes, as for an F2,
#' whatever the cross's type.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   cross <- exact_calc_genoprob(multitrait, step = 2)
#'   print(summary(scanone(cross, method = "hk"), threshold = 3))
#' }
#' @export
exact_calc_genoprob <- function(cross, ...) UseMethod("exact_calc_genoprob")

#' @rdname exact_calc_genoprob
#' @export
exact_calc_genoprob.default <- function(cross, step = 0, off.end = 0, error.prob = 1e-4,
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
  layers <- function(cross) list(genotype_names(coding_type(cross), attr(cross, "alleles")))
  store_on_grid(
    cross, "prob", "genoprob", model, list(layout = "qtl"), layers,
    step, off.end, map.function, stepwidth
  )
}

#' @rdname exact_calc_genoprob
#' @export
exact_calc_genoprob.cross2 <- function(cross, map = NULL, error_prob = 1e-4,
                                       map_function = c("haldane", "kosambi", "c-f", "morgan"),
                                       lowmem = FALSE, quiet = TRUE, cores = 1,
                                       m = 4, p = 0.1, generation = NULL, accuracy = "standard",
                                       markov = FALSE, model = NULL,
                                       design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(from_cross2(cross, map))
  model <- model_for_genotypes(cross, environment())
  is_written_out <- !is.null(model[["design"]]) && !model[["design"]] %in% c("ril", "f2", "dh", "bc")
  options <- list(layout = "qtl2", keeps_heterozygotes = is_written_out)
  layers <- function(lines, positions) list(lines, NULL, positions)
  values <- on_cross2_map(cross, "genoprob", model, options, "calc_genoprob", layers)
  type <- if (ncol(values[[1]]) == 3) "f2" else cross_type(cross)
  for (i in seq_along(values)) colnames(values[[i]]) <- genotype_names(type, attr(cross, "alleles"))
  structure(values, crosstype = type, alleleprobs = FALSE)
}
