#' All genotype probabilities at a few loci
#'
#' The probability of each of the \eqn{2^L} genotypes of a fully inbred line made by selfing, from the
#' Schwinger-Dyson equations of Samal and Martin. Give one of \code{cm}, \code{rf} and \code{gametes}.
#'
#' @details
#' Up to 22 loci: 20 with sex-specific rates, and 14 with interference or \code{gametes}.
#' @param cm \eqn{L} positions in cM, in order.
#' @param rf \eqn{L - 1} recombination fractions per meiosis, from 0 to 0.5.
#' @param gametes The \eqn{2^L} gamete probabilities of any crossover model, symmetric in A and B.
#' @param male_cm,male_rf,male_gametes The male meiosis, if it differs. The argument without the prefix is
#'   then the female one.
#' @param m,p Interference, for \code{cm} or \code{rf}; see \link{rilexact-arguments}. The default here is
#'   none.
#' @return
#' A numeric vector named \code{AAA}, \code{AAB} and so on, the first letter being the first locus.
#' @examples
#' if (ril_exact_available()) {
#'   print(sd_probabilities(c(0, 20, 40)))
#' }
#' @export
sd_probabilities <- function(cm = NULL, rf = NULL, male_cm = NULL, male_rf = NULL, m = 0, p = 0,
                             gametes = NULL, male_gametes = NULL) {
  check_number(m, "m")
  check_number(p, "p")
  vectors <- Filter(Negate(is.null), list(
    cm = cm, rf = rf, male_cm = male_cm, male_rf = male_rf, gametes = gametes, male_gametes = male_gametes
  ))
  for (name in names(vectors)) {
    if (!is.numeric(vectors[[name]]) || anyNA(vectors[[name]])) fail(name, " must be numbers, none missing.")
  }
  ask("sd", options = c(lapply(vectors, plain_vector), list(m = m, p = p)))
}
