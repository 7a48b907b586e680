#' What was assumed, learned, set aside or doubted
#'
#' Each finding is shown as a message when it is made. Those messages have the class \code{exact_finding} and
#' the fields below, for \code{withCallingHandlers}. The manual's page on findings explains each code.
#'
#' @param cross A cross that a function of this package returned. By default, the findings are those of the
#'   latest call, whatever it returned.
#' @return
#' A data frame with a row for each finding: its stable \code{code}, its \code{severity} (\code{"warning"},
#' \code{"notice"} or \code{"info"}), its \code{text}, and lists of the \code{lines} and \code{markers}
#' that it concerns.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(exact_findings(exact_impute(subset(multitrait, chr = 4)))[c("code", "severity")])
#' }
#' @export
exact_findings <- function(cross) {
  if (missing(cross)) return(findings_table(session$findings))
  if (!inherits(cross, c("cross", "cross2"))) fail("cross must be a cross, or be left out.")
  if (is.null(cross[["exact"]][["findings"]])) findings_table(list()) else cross[["exact"]][["findings"]]
}

findings_table <- function(findings) {
  field <- function(name) lapply(findings, `[[`, name)
  texts <- c(code = "code", severity = "severity", text = "text")
  table <- data.frame(lapply(texts, function(name) as.character(field(name))))
  table$lines <- I(field("lines"))
  table$markers <- I(field("markers"))
  table
}

with_findings <- function(cross) {
  cross$exact$findings <- exact_findings()
  cross
}

signal_finding <- function(finding) {
  shown <- paste0(if (finding$severity == "warning") "Warning: ", finding$text, "\n")
  condition <- c(list(message = shown, call = NULL), finding)
  message(structure(condition, class = c("exact_finding", "simpleMessage", "message", "condition")))
}
