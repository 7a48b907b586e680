\name{exact_compare_hmm}
\alias{exact_compare_hmm}
\alias{print.exact_comparison}
\title{Does the exact model matter for this population?}
\description{
  Fits the Markov model, the exact model without interference and the exact model with it, each with
  its own map and rates, and scores them on held-out lines and masked calls. It needs ten lines or
  more. \code{\link{set.seed}} repeats everything but the timings.
}
\usage{
exact_compare_hmm(cross, chr, error.prob = NULL, m = NULL, p = NULL,
    generation = NULL, accuracy = "standard", het.miscalls = FALSE,
    hets.blanked = FALSE, file = NULL, mask = 0.1, baum.welch = FALSE,
    html = NULL)

\method{print}{exact_comparison}(x, digits = 3, ...)
}
\arguments{
  \item{cross, chr, error.prob, m, p, generation, accuracy, het.miscalls, hets.blanked, file}{As in
    \code{\link{exact_fit_model}}.}
  \item{mask}{The share of calls to hide and then predict, from 0.001 to 0.9.}
  \item{baum.welch}{Whether to add an HMM trained by Baum-Welch as a baseline.}
  \item{html}{Where to write a self-contained report with plots, replacing any file there.}
  \item{x}{A comparison.}
  \item{digits}{Significant digits to print.}
  \item{\dots}{Ignored.}
}
\value{
  A list of class \code{exact_comparison}, which the other functions take as \code{model}.
  \item{verdict}{A few sentences. A difference counts only beyond two standard errors.}
  \item{models}{A data frame with rows \code{markov}, \code{haldane} and \code{exact}: the fit to all
    the data, and scores on held-out lines and masked calls. Gains are over the Markov model.}
  \item{baselines}{A data frame of models scored on masked calls alone: \code{two_state}, which drops
    heterozygotes if there are any, and \code{baum_welch}.}
  \item{chromosomes}{A data frame of each model's log-likelihood on each chromosome.}
  \item{calibration, coincidence}{Data frames of stated against achieved probabilities, and of observed
    against expected double recombinants.}
  \item{calls, orders}{Data frames of the genotypes and neighbouring markers on which the exact and
    Markov models disagree.}
  \item{fit, model}{The exact model's fit, as from \code{\link{exact_fit_model}}, and its parameters.}
  \item{fitted}{The parameters behind each row of \code{models}.}
  \item{masked_calls}{How many calls were hidden.}
  \item{hmmlearn_difference}{The largest difference of the Markov results from those of Python's
    hmmlearn, on a sample of the data.}
}
\examples{
if (ril_exact_available()) {
  data(multitrait, package = "qtl")
  set.seed(1)
  print(exact_compare_hmm(multitrait, chr = 4, m = 0))
}
}
