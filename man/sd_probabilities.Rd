\name{sd_probabilities}
\alias{sd_probabilities}
\title{All genotype probabilities at a few loci}
\description{
  The probability of each of the \eqn{2^L} genotypes of a fully inbred line made by selfing,
  from the Schwinger-Dyson equations of Samal and Martin. Give one of \code{cm}, \code{rf} and
  \code{gametes}.
}
\usage{
sd_probabilities(cm = NULL, rf = NULL, male_cm = NULL, male_rf = NULL, m = 0,
    p = 0, gametes = NULL, male_gametes = NULL)
}
\arguments{
  \item{cm}{\eqn{L} positions in cM, in order.}
  \item{rf}{\eqn{L - 1} recombination fractions per meiosis, from 0 to 0.5.}
  \item{gametes}{The \eqn{2^L} gamete probabilities of any crossover model, symmetric in A and
    B.}
  \item{male_cm, male_rf, male_gametes}{The male meiosis, if it differs. The argument without
    the prefix is then the female one.}
  \item{m, p}{Interference, for \code{cm} or \code{rf}; see \link{rilexact-package}. The default
    here is none.}
}
\details{
  Up to 22 loci: 20 with sex-specific rates, and 14 with interference or \code{gametes}.
}
\value{
  A numeric vector named \code{AAA}, \code{AAB} and so on, the first letter being the first
  locus.
}
\examples{
if (ril_exact_available()) {
  print(sd_probabilities(c(0, 20, 40)))
}
}
