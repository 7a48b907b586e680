#' The summary of a map that papers print
#'
#' @inheritParams rilexact-arguments
#' @return
#' A data frame with a row for each chromosome and one for all: \code{markers}, \code{bins},
#' \code{length_cm}, \code{mean_gap_cm} and \code{largest_gap_cm}. With base pairs it also has
#' \code{span_mb} and \code{cm_per_mb}.
#' @examples
#' if (ril_exact_available()) {
#'   data(multitrait, package = "qtl")
#'   print(exact_summarise_map(multitrait))
#' }
#' @export
exact_summarise_map <- function(cross) as_table(ask("summarise_map", cross_request(checked_cross(cross))))
