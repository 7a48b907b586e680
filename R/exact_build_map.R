#' Build a map from raw calls
#'
#' Sets aside faulty lines and markers, forms linkage groups, puts A and B in phase, orders the markers and
#' fits their distances. The search has random steps, which \code{\link{set.seed}} repeats.
#'
#' @param anchor Whether to start from the cross's chromosomes and positions, and change them only on strong
#'   evidence. Otherwise the calls alone decide.
#' @param lod Without \code{anchor}, the LOD that links markers. By default, one that chance is unlikely to
#'   reach.
#' @param min.markers Without \code{anchor}, smaller groups are set aside.
#' @param screen Whether to set aside parents, duplicates, unreadable lines, and markers that fit nowhere.
#' @inheritParams exact_impute
#' @return
#' The cross on its new map, without the lines and markers that were set aside. Its \code{$exact} holds the
#' \code{model} used and these data frames:
#' \item{chromosomes}{Each group's markers, length and log-likelihood.}
#' \item{markers}{Each marker's place, the chromosome that it came from, and whether A and B were exchanged.}
#' \item{set_aside}{The \code{kind}, \code{name} and \code{reason} of each line and marker left out.}
#' \item{conflicts}{With \code{anchor}, the markers and blocks that are not where the cross had them.}
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   set.seed(1)
#'   built <- exact_build_map(subset(multitrait, chr = 4:5), markov = TRUE)
#'   print(built$exact$chromosomes)
#' }
#' @export
exact_build_map <- function(cross, anchor = FALSE, lod = NULL, min.markers = 3, screen = TRUE,
                            error.prob = NULL, html = NULL,
                            m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                            model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  check_flag(anchor, "anchor")
  check_flag(screen, "screen")
  check_count(min.markers, "min.markers", 1)
  if (!is.null(lod)) check_number(lod, "lod")
  model <- model_to_learn(cross, environment())
  rebuilt_cross(cross, ask("build", cross_request(cross), model, list(
    anchor = anchor, lod = lod, min_markers = min.markers, screen = screen, seed = next_seed(),
    html = output_path(html, "html")
  )))
}
