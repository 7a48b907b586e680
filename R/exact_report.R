#' Write a report on a cross and its map
#'
#' One HTML file that opens with what needs attention, and goes on to the map, crossovers, segregation
#' distortion, and the doubtful sites and lines. \code{\link{exact_impute}} and \code{\link{exact_build_map}}
#' write it too, given \code{html}.
#'
#' @param file Where to write the report, replacing any file there.
#' @param ... Passed to \code{\link{exact_impute}}.
#' @inheritParams rilexact-arguments
#' @return
#' \code{file}, invisibly.
#' @examples
#' if (ril_exact_available() && interactive()) {
#'   data(multitrait, package = "qtl")
#'   browseURL(exact_report(multitrait, tempfile(fileext = ".html")))
#' }
#' @export
exact_report <- function(cross, file, ...) {
  if (!is_text(file)) fail("file must be the path of one file.")
  exact_impute(cross, html = output_path(file, "file"), ...)
  invisible(file)
}
