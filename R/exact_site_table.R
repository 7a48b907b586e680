#' Which sites to trust
#'
#' What was learned of each site by the \code{\link{exact_impute}}, \code{\link{exact_build_map}} or
#' \code{\link{exact_bin_map}} that made the cross. For any other cross, it is learned now.
#'
#' @param ... Passed to \code{\link{exact_impute}} if the table has yet to be learned.
#' @inheritParams rilexact-arguments
#' @return
#' A data frame with a row for each site: \code{chr}, \code{cm}, \code{trusted}, the \code{reason} for any
#' doubt, \code{swapped} (A and B were exchanged), \code{error_rate}, \code{balance} (the share of B that a
#' heterozygote shows), \code{lod} for linkage to its place, and \code{links_to} for a misplaced site.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(head(exact_site_table(subset(multitrait, chr = 4))))
#' }
#' @export
exact_site_table <- function(cross, ...) learned_table(cross, "sites", ...)

learned_table <- function(cross, name, ...) {
  if (is.list(cross) && has_trust(cross)) {
    own <- checked_cross(cross)
    table <- ask("learned", cross_request(own), with_design(list(), own), list(table = name))
    if (!is.null(table)) return(as_table(table))
  } else if (is.list(cross) && !is.null(cross[["exact"]][[name]])) {
    return(cross[["exact"]][[name]])
  }
  table <- exact_impute(cross, ..., line.table = name == "lines")[["exact"]][[name]]
  if (is.null(table)) {
    fail("Given an error probability, every site and line is trusted. Give error.prob = NULL.")
  }
  table
}
