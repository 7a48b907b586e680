\name{exact_compareorder}
\alias{exact_compareorder}
\title{Compare two marker orders}
\description{
  Replaces \code{\link[qtl]{compareorder}}: estimates the map under the present order and under
  another, and compares their likelihoods.
}
\usage{
exact_compareorder(cross, chr, order, error.prob = 1e-4,
    map.function = c("haldane", "kosambi", "c-f", "morgan"), maxit = 4000,
    tol = 1e-6, sex.sp = TRUE, m = 4, p = 0.1, generation = NULL,
    accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{chr}{One chromosome; the first by default.}
  \item{order}{A permutation of the chromosome's marker numbers, or a row of
    \code{\link[qtl]{ripple}}'s result.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{maxit, tol, sex.sp}{Accepted and ignored.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
}
\value{
  A data frame with rows \code{orig} and \code{new}, and columns \code{LOD} (positive favours
  the new order) and \code{length} in cM.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  print(exact_compareorder(multitrait, chr = 4, order = c(1, 3, 2, 4:18)))
}
}
