\name{exact_est_map}
\alias{exact_est_map}
\title{Estimate the genetic map}
\description{
  Replaces \code{\link[qtl]{est.map}}: maximum-likelihood distances in meiotic cM, for the
  markers in their present order. \code{m} and \code{p} apply to these crosses, and their
  defaults are not R/qtl's.
}
\usage{
exact_est_map(cross, chr, error.prob = 1e-4,
    map.function = c("haldane", "kosambi", "c-f", "morgan"), m = 4, p = 0.1,
    maxit = 10000, tol = 1e-6, sex.sp = TRUE, verbose = FALSE,
    omit.noninformative = TRUE, offset, n.cluster = 1, generation = NULL,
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
  \item{maxit, tol, sex.sp, verbose, n.cluster}{Accepted and ignored. The search has its own
    stopping rule and uses all cores.}
  \item{omit.noninformative}{Whether to leave out lines with fewer than two calls on a
    chromosome. It changes only the log-likelihood. They stay under a \code{model} with blanked
    heterozygotes, where gaps are evidence.}
  \item{offset}{The first position: one number, or one for each chromosome. By default it stays
    as it was.}
}
\value{
  A \code{map} for \code{\link[qtl]{replace.map}}. Each chromosome of two or more markers has
  its natural log-likelihood as the attribute \code{loglik}, and no two positions exactly equal.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  print(summary(exact_est_map(multitrait, chr = 4)))
}
}
