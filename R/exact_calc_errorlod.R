#' Genotyping error LOD scores
#'
#' Replaces \code{\link[qtl]{calc.errorlod}}: the evidence that each call is wrong, taking the line's other
#' calls as right.
#'
#' @param error.prob Recorded with the scores, which are likelihood ratios and do not depend on it.
#' @param version Has no effect; \code{"old"} gives a warning.
#' @inheritParams rilexact-arguments
#' @return
#' The cross with \code{errorlod} in each chromosome of two or more markers: a matrix of lines by markers,
#' -99 where there is no call and otherwise at least -12.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(top.errorlod(exact_calc_errorlod(multitrait), cutoff = 2))
#' }
#' @export
exact_calc_errorlod <- function(cross, error.prob = 0.01,
                                map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                version = c("new", "old"),
                                m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  if (inherits(cross, "cross2")) {
    fail("For an R/qtl2 cross, give qtl2::calc_errorlod() exact_calc_genoprob()'s result.")
  }
  cross <- checked_cross(cross)
  if (match.arg(version) == "old") {
    warning("version = \"old\" has no effect: the scores follow the new definition.", call. = FALSE)
  }
  map.function <- match.arg(map.function)
  model <- model_request(cross, environment())
  # A lone marker has no neighbour to contradict it.
  linked <- which(nmar(cross) > 1)
  if (length(linked) == 0) return(cross)

  request <- cross_request(cross)
  request$geno <- request$geno[linked]
  lods <- ask("errorlod", request, model)
  for (i in seq_along(linked)) {
    cross$geno[[linked[i]]]$errorlod <- structure(
      lods[[i]],
      dimnames = list(NULL, colnames(cross$geno[[linked[i]]]$data)),
      error.prob = c(model$error_rate, error.prob)[[1]], map.function = map.function
    )
  }
  cross
}
