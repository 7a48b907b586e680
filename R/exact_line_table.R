#' Which lines to trust
#'
#' As \code{\link{exact_site_table}}, for the lines: blank wells, mixed samples and outcrosses.
#'
#' @inheritParams exact_site_table
#' @return
#' A data frame with a row for each line: \code{trusted}, the \code{reason} for any doubt, \code{typed} (the
#' share of sites with a call), \code{mixture} (the share of another line's DNA), \code{noise} (the share of
#' random calls) and \code{lod} for any fault.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(head(exact_line_table(subset(multitrait, chr = 4))))
#' }
#' @export
exact_line_table <- function(cross, ...) learned_table(cross, "lines", ...)
