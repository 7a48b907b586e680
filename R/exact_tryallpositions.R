#' Try one marker in every interval
#'
#' Replaces \code{\link[qtl]{tryallpositions}}: keeps the other markers in order, puts this one in each
#' interval and beyond each end, and refits the distances nearby.
#'
#' @param marker The name of a marker, on any chromosome.
#' @param maxit,tol,sex.sp,verbose Accepted and ignored.
#' @inheritParams rilexact-arguments
#' @return
#' A \code{scanone} data frame with a row for each interval: \code{chr}, \code{pos}, \code{lod} against the
#' marker being unlinked, and the chromosome's \code{length} in cM. As in R/qtl, \code{pos} is the middle
#' of the interval on the cross's own map, or 5 cM beyond an end, to suit \code{\link[qtl]{movemarker}}. A
#' chromosome with fewer than two other markers has one row.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   tried <- exact_tryallpositions(multitrait, markernames(multitrait, 4)[5], chr = 4:5)
#'   print(summary(tried))
#' }
#' @export
exact_tryallpositions <- function(cross, marker, chr, error.prob = 1e-4,
                                  map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                  m = 4, p = 0.1, maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE,
                                  generation = NULL, accuracy = "standard", markov = FALSE, model = NULL,
                                  design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  chosen <- unname(which(chosen_chromosomes(cross, chr)))
  number <- marker_number(cross, marker)
  model <- model_request(cross, environment())
  tried <- ask("try_positions", cross_request(cross), model, list(marker = number, chr = chosen))
  intervals <- lapply(cross$geno[chosen], function(chromosome) interval_names(names(chromosome$map), marker))
  as_scanone(
    rep(names(cross$geno)[chosen], lengths(intervals)),
    do.call(rbind, lapply(unname(tried), as.data.frame)),
    unlist(intervals, use.names = FALSE)
  )
}

marker_number <- function(cross, marker) {
  if (!is.character(marker) || length(marker) != 1) fail("marker must be the name of one marker.")
  number <- which(markernames(cross) == marker)
  if (length(number) == 0) fail("The cross has no marker ", marker, ".")
  if (length(number) > 1) fail("The cross has ", length(number), " markers named ", marker, ". Rename them.")
  number
}

# As R/qtl names them: by the flanking markers, and by their numbers before `marker` is taken out.
interval_names <- function(markers, marker) {
  others <- which(markers != marker)
  if (length(others) < 2) return("---")
  paste0(
    c("pter", markers[others]), "-", c(markers[others], "qter"),
    " (", c("*", others), "-", c(others, "*"), ")"
  )
}
