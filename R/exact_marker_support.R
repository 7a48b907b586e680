#' How firmly each marker is placed
#'
#' Fits the map, and compares each marker's place with the best other one on its chromosome.
#'
#' @inheritParams rilexact-arguments
#' @return
#' A \code{scanone} data frame with a row for each marker: \code{chr}, \code{pos} on the fitted map, and the
#' \code{lod} of its place, which is negative if the other is better and \code{NA} if there is none. The
#' attribute \code{rivals} gives the markers \code{left} and \code{right} of that other place.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(head(exact_marker_support(multitrait, chr = 4)))
#' }
#' @export
exact_marker_support <- function(cross, chr, error.prob = 1e-4,
                                 m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                 model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  model <- model_request(cross, environment())
  found <- ask("support", cross_request(cross), model)
  chromosomes <- factor(rep(names(cross$geno), nmar(cross)), levels = names(cross$geno))
  table <- as_scanone(chromosomes, found[c("pos", "lod")], markernames(cross))
  structure(table, rivals = data.frame(found[c("left", "right")], row.names = rownames(table)))
}
