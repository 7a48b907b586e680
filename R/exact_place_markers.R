#' Place markers on a map
#'
#' Puts each marker at its likeliest position, to 0.25 cM, on the map of all the others, which must be in cM.
#' Markers with a LOD under 3 go on chromosome \code{"un"}.
#'
#' @param markers The names of the markers to place. By default, those on chromosome \code{"un"}.
#' @inheritParams rilexact-arguments
#' @return
#' The cross with the markers in their places. Its \code{$exact$placed} has each one's \code{chr}, \code{cm},
#' \code{lod} against being unlinked, \code{lod_elsewhere} for the best other chromosome, \code{status}, and
#' whether it was \code{swapped}: it linked in the other phase, and has its genotypes exchanged.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(exact_place_markers(multitrait, "T7M24")$exact$placed)
#' }
#' @export
exact_place_markers <- function(cross, markers = NULL, error.prob = 1e-4,
                                m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  if (!is.null(markers) && (!is.character(markers) || anyNA(markers))) {
    fail("markers must be names of markers.")
  }
  model <- model_request(cross, environment())
  rebuilt_cross(cross, ask("place", cross_request(cross), model, list(markers = as_utf8(markers))))
}
