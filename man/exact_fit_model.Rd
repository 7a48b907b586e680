\name{exact_fit_model}
\alias{exact_fit_model}
\alias{print.exact_fit}
\title{Estimate interference, generation and error rates}
\description{
  Maximises the likelihood over the model and the map, with the markers in their present order.
  Whatever is given is held fixed. Each generation, \code{m} and \code{p} tried needs a chain, which
  takes up to a few seconds to build, so give \code{m} and \code{p}, or \code{m = 0}, for a quick fit.
}
\usage{
exact_fit_model(cross, chr, error.prob = NULL, m = NULL, p = NULL,
    generation = NULL, accuracy = "standard", markov = FALSE,
    het.miscalls = FALSE, hets.blanked = FALSE, file = NULL)

\method{print}{exact_fit}(x, digits = 3, ...)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{chr}{Chromosomes, as for \code{\link[qtl]{subset.cross}}; all by default.}
  \item{error.prob}{The probability of a wrong call, below 0.5. \code{NULL} estimates it.}
  \item{m, p}{Interference; see \link{rilexact-package}. \code{NULL} estimates it.}
  \item{generation}{From 2 to 30, or \code{Inf}. \code{NULL} estimates it for \code{bcsft}, whatever
    its \code{F.gen}, or with \code{hets.blanked}; otherwise the lines are fully inbred.}
  \item{accuracy, markov}{See \link{rilexact-package}.}
  \item{het.miscalls}{Whether to estimate how often a heterozygote is called as a homozygote. Fully
    inbred lines are refused.}
  \item{hets.blanked}{Whether heterozygotes were set to missing. A gap is then evidence of one, and
    the rate of other gaps is estimated.}
  \item{file}{Where to save the model as JSON, replacing any file there.}
  \item{x}{A fit.}
  \item{digits}{Significant digits to print.}
  \item{\dots}{Ignored.}
}
\value{
  A list of class \code{exact_fit}, which the other functions take as \code{model}.
  \item{model}{A list of every parameter, under the names in the JSON file.}
  \item{parameters}{A data frame with a row for each parameter estimated: \code{estimate}, the 95\%
    profile-likelihood interval from \code{low} to \code{high}, and a \code{remark} where the data
    cannot tell.}
  \item{profile}{A data frame of the \code{loglik} at each \code{generation}, \code{m} and \code{p} tried.}
  \item{loglik}{The natural log-likelihood of the fit.}
  \item{map}{A \code{map} for \code{\link[qtl]{replace.map}}. Each chromosome starts where it did.}
}
\seealso{\code{\link{exact_compare_hmm}}}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  cross <- subset(multitrait, chr = 4)
  fit <- exact_fit_model(cross, m = 0)
  print(fit)
  cross <- exact_calc_genoprob(replace.map(cross, fit$map), model = fit)
}
}
