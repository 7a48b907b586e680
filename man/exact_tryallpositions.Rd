\name{exact_tryallpositions}
\alias{exact_tryallpositions}
\title{Try one marker in every interval}
\description{
  Replaces \code{\link[qtl]{tryallpositions}}: keeps the other markers in order, puts this one in each
  interval and beyond each end, and refits the distances nearby.
}
\usage{
exact_tryallpositions(cross, marker, chr, error.prob = 1e-4,
    map.function = c("haldane", "kosambi", "c-f", "morgan"), m = 4, p = 0.1,
    maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE, generation = NULL,
    accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{marker}{The name of a marker, on any chromosome.}
  \item{chr}{Chromosomes, as for \code{\link[qtl]{subset.cross}}; all by default.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
  \item{maxit, tol, sex.sp, verbose}{Accepted and ignored.}
}
\value{
  A \code{scanone} data frame with a row for each interval: \code{chr}, \code{pos}, \code{lod} against
  the marker being unlinked, and the chromosome's \code{length} in cM. As in R/qtl, \code{pos} is the
  middle of the interval on the cross's own map, or 5 cM beyond an end, to suit
  \code{\link[qtl]{movemarker}}. A chromosome with fewer than two other markers has one row.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  tried <- exact_tryallpositions(multitrait, markernames(multitrait, 4)[5], chr = 4:5)
  print(summary(tried))
}
}
