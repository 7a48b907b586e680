#' Which lines to trust
#'
#' As \code{\link{exact_site_table}}, for the lines: blank wells, mixed samples and outcrosses.
#'
#' @inheritParams exact_site_table
#' @return
#' A data frame with a row for each line: \code{trusted}, the \code{reason} for any doubt, \code{typed} (the
#' share of sites with a call), \code{mixture} (the share of another line's DNA), \code{noise} (the share of
#' random calls), \code{lod} for any fault, the line that it is the \code{same_as}, \code{depth} (reads at a
#' site), \code{heterozygous} and \code{share_of_b} (shares of the map), \code{crossovers}, the \code{source}
#' of any foreign DNA with its \code{source_lod}, \code{kept}, and the \code{evidence} in words. An imputed
#' cross no longer has the reads that show a depth or a source, so ask for the table of the raw one.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(head(exact_line_table(subset(multitrait, chr = 4))))
#' }
#' @export
exact_line_table <- function(cross, ...) learned_table(cross, "lines", ...)
