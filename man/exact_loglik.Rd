\name{exact_loglik}
\alias{exact_loglik}
\title{Log-likelihood of each line}
\description{
  The natural log of the probability of each line's calls, on the cross's present map.
}
\usage{
exact_loglik(cross, chr, error.prob = 1e-4, m = 4, p = 0.1, generation = NULL,
    accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{chr}{Chromosomes, as for \code{\link[qtl]{subset.cross}}; all by default.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
}
\value{
  A matrix of lines by chromosomes. Rows are named by \code{\link[qtl]{getid}}, or numbered.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  print(colSums(exact_loglik(multitrait)))
}
}
