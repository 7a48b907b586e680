\name{exact_sim_geno}
\alias{exact_sim_geno}
\title{Random imputations}
\description{
  Replaces \code{\link[qtl]{sim.geno}}: draws whole chromosomes given the calls. A draw may
  differ from an observed call, which may be wrong. \code{\link{set.seed}} makes the draws
  repeatable.
}
\usage{
exact_sim_geno(cross, n.draws = 16, step = 0, off.end = 0, error.prob = 1e-4,
    map.function = c("haldane", "kosambi", "c-f", "morgan"),
    stepwidth = c("fixed", "variable", "max"), m = 4, p = 0.1,
    generation = NULL, accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{n.draws}{The number of draws.}
  \item{step, off.end, stepwidth}{Where to put pseudomarkers, as in
    \code{\link[qtl]{calc.genoprob}}.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
}
\value{
  The cross with \code{draws} in each chromosome: an integer array of lines by positions by
  draws, with R/qtl's attributes.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  set.seed(1)
  cross <- exact_sim_geno(multitrait, n.draws = 8, step = 5)
  print(max(scanone(cross, method = "imp")))
}
}
