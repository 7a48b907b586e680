\name{exact_ripple}
\alias{exact_ripple}
\title{Compare all orders within a sliding window}
\description{
  Replaces \code{\link[qtl]{ripple}}, by likelihood unless told otherwise. Distances are refitted
  near the moved markers, and along the whole chromosome for the leading orders. The other orders'
  LODs can therefore be too low; \code{\link{exact_compareorder}} refits any one in full.
}
\usage{
exact_ripple(cross, chr, window = 4, method = c("likelihood", "countxo"),
    error.prob = 1e-4, map.function = c("haldane", "kosambi", "c-f", "morgan"),
    maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE, n.cluster = 1,
    m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
    top = NULL, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{chr}{One chromosome; by default the first, with a warning if there are others.}
  \item{window}{How many neighbouring markers to permute: 2 or more, and at most 8 by likelihood.}
  \item{method}{\code{"countxo"} counts obligate crossovers. It uses no model and is R/qtl's own.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
  \item{maxit, tol, sex.sp}{Accepted and ignored.}
  \item{verbose, n.cluster}{Used only by \code{"countxo"}.}
  \item{top}{How many orders to list after the present one; all by default. By likelihood only.}
}
\value{
  A matrix of class \code{ripple}: the present order, then the others, best first. Each row has the
  markers' numbers, then \code{LOD} against the present order and \code{chrlen} in cM, or
  \code{obligXO}. With fewer than three markers, \code{NULL} and a warning.

  \code{\link[qtl]{switch.order}} takes a row, but fits R/qtl's map; follow it with
  \code{\link{exact_est_map}}.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  orders <- exact_ripple(multitrait, chr = 4, window = 3)
  print(summary(orders))
  print(exact_compareorder(multitrait, chr = 4, order = orders[2, ]))
}
}
