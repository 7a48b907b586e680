\name{exact_droponemarker}
\alias{exact_droponemarker}
\title{Drop one marker at a time}
\description{
  Replaces \code{\link[qtl]{droponemarker}}: fits the map, then takes each marker off it in turn and
  refits the distances nearby. Chromosomes with fewer than three markers are left out, with a warning.
}
\usage{
exact_droponemarker(cross, chr, error.prob = 1e-4,
    map.function = c("haldane", "kosambi", "c-f", "morgan"), m = 4, p = 0.1,
    maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE, generation = NULL,
    accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{chr}{Chromosomes, as for \code{\link[qtl]{subset.cross}}; all by default.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
  \item{maxit, tol, sex.sp, verbose}{Accepted and ignored.}
}
\value{
  A \code{scanone} data frame with a row for each marker: \code{chr}, \code{pos} on the fitted map,
  \code{LOD} for the marker being unlinked (positive says that it does not belong where it is), and
  \code{Ldiff}, the cM by which the chromosome shortens without it.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  dropped <- exact_droponemarker(multitrait, chr = 4)
  print(summary(dropped, lodcolumn = 2))
}
}
