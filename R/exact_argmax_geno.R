#' Most probable genotype sequences
#'
#' Replaces \code{\link[qtl]{argmax.geno}}: each line's most probable sequence of genotypes, which may
#' differ from its observed calls. The sequence depends on the positions included, and so on \code{step}.
#' Ties are not broken at random.
#'
#' @inheritParams rilexact-arguments
#' @return
#' The cross with \code{argmax} in each chromosome: an integer matrix of lines by positions, with R/qtl's
#' attributes.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   cross <- exact_argmax_geno(subset(multitrait, chr = 4))
#'   print(pull.argmaxgeno(cross)[1:3, 1:4])
#' }
#' @export
exact_argmax_geno <- function(cross, step = 0, off.end = 0, error.prob = 1e-4,
                              map.function = c("haldane", "kosambi", "c-f", "morgan"),
                              stepwidth = c("fixed", "variable", "max"),
                              m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                              model = NULL) {
  cross <- selfed_cross(cross)
  stepwidth <- match.arg(stepwidth)
  map.function <- noted_map_function(map.function)
  model <- model_request(cross, environment())
  store_on_grid(
    cross, "argmax", "impute", model, list(method = "sequence", correct = TRUE), list(),
    step, off.end, map.function, stepwidth
  )
}
