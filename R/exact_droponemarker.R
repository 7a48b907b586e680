#' Drop one marker at a time
#'
#' Replaces \code{\link[qtl]{droponemarker}}: fits the map, then takes each marker off it in turn and
#' refits the distances nearby. Chromosomes with fewer than three markers are left out, with a warning.
#'
#' @param maxit,tol,sex.sp,verbose Accepted and ignored.
#' @inheritParams rilexact-arguments
#' @return
#' A \code{scanone} data frame with a row for each marker: \code{chr}, \code{pos} on the fitted map,
#' \code{LOD} for the marker being unlinked (positive says that it does not belong where it is), and
#' \code{Ldiff}, the cM by which the chromosome shortens without it.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   dropped <- exact_droponemarker(multitrait, chr = 4)
#'   print(summary(dropped, lodcolumn = 2))
#' }
#' @export
exact_droponemarker <- function(cross, chr, error.prob = 1e-4,
                                map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                m = 4, p = 0.1, maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE,
                                generation = NULL, accuracy = "standard", markov = FALSE, model = NULL,
                                design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  model <- model_request(cross, environment())
  short <- nmar(cross) < 3
  if (all(short)) fail("No chromosome has three markers or more.")
  if (any(short)) {
    warning(
      "Leaving out chromosomes with fewer than three markers: ", toString(names(cross$geno)[short]), ".",
      call. = FALSE
    )
    cross$geno <- cross$geno[!short]
  }
  chromosomes <- factor(rep(names(cross$geno), nmar(cross)), levels = names(cross$geno))
  as_scanone(chromosomes, ask("drop_one", cross_request(cross), model), markernames(cross))
}

as_scanone <- function(chr, columns, rows) {
  structure(data.frame(chr, columns, row.names = make.unique(rows)), class = c("scanone", "data.frame"))
}
