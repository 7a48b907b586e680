#' Convert a QTL interval between cM and Mb
#'
#' Interpolates between the markers whose base pairs agree with the map. Where markers do not recombine, the
#' result is widened to hold them all.
#'
#' @param cross A cross with a map in cM and base pairs, as from \code{\link{exact_build_map}}.
#' @param chr The chromosome: the map's for \code{cm}, and the genome's for \code{mb}.
#' @param cm,mb A position, or several whose range is the interval. Give one of the two.
#' @return
#' A data frame with a row for each linkage group concerned: the interval in cM and in Mb, the number of
#' \code{markers} in it, and the flanking markers \code{left} and \code{right}.
#' @examples
#' if (ril_exact_available()) {
#'   file <- tempfile(fileext = ".csv")
#'   writeLines(c("marker,chr,cM,bp,L1,L2", "a,1,0,1000000,A,B", "b,1,10,3000000,A,A"), file)
#'   print(exact_convert_interval(exact_read_cross(file), 1, cm = c(2, 5)))
#' }
#' @export
exact_convert_interval <- function(cross, chr, cm = NULL, mb = NULL) {
  bounds <- Filter(Negate(is.null), list(cm = cm, mb = mb))
  if (length(bounds) != 1 || !is.numeric(bounds[[1]])) fail("Give one of cm and mb, as numbers.")
  options <- c(list(chr = checked_text(as.character(chr), "chr")), lapply(bounds, range))
  as_table(ask("convert_interval", cross_request(checked_cross(cross)), options = options))
}
