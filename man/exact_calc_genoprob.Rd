\name{exact_calc_genoprob}
\alias{exact_calc_genoprob}
\alias{exact_calc_genoprob.default}
\alias{exact_calc_genoprob.cross2}
\title{Genotype probabilities}
\description{
  Replaces \code{\link[qtl]{calc.genoprob}}, and R/qtl2's \code{calc_genoprob}: the probability
  of each genotype at markers and pseudomarkers, given all of a line's calls on the chromosome.
  Unlike R/qtl's, the model does not change with \code{step}.
}
\usage{
exact_calc_genoprob(cross, ...)

\method{exact_calc_genoprob}{default}(cross, step = 0, off.end = 0,
    error.prob = 1e-4, map.function = c("haldane", "kosambi", "c-f", "morgan"),
    stepwidth = c("fixed", "variable", "max"), m = 4, p = 0.1,
    generation = NULL, accuracy = "standard", markov = FALSE, model = NULL, ...)

\method{exact_calc_genoprob}{cross2}(cross, map = NULL, error_prob = 1e-4,
    map_function = c("haldane", "kosambi", "c-f", "morgan"), lowmem = FALSE,
    quiet = TRUE, cores = 1, m = 4, p = 0.1, generation = NULL,
    accuracy = "standard", markov = FALSE, model = NULL, ...)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone. Or an
    R/qtl2 \code{cross2} of type \code{riself}.}
  \item{step, off.end, stepwidth}{Where to put pseudomarkers, as in
    \code{\link[qtl]{calc.genoprob}}.}
  \item{error.prob, error_prob}{The probability of a wrong call, below 0.5.}
  \item{map.function, map_function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
  \item{map}{Positions of markers and pseudomarkers in cM, as from R/qtl2's
    \code{insert_pseudomarkers}; \code{cross$gmap} by default. Markers that it lacks are left
    out.}
  \item{lowmem, quiet, cores}{Accepted and ignored. All cores are used.}
  \item{\dots}{Passed to the method, which refuses arguments that it does not know.}
}
\value{
  For R/qtl, the cross with \code{prob} in each chromosome: lines by positions by genotypes,
  with R/qtl's attributes.

  For R/qtl2, a list of class \code{calc_genoprob} with an array for each chromosome: lines by
  genotypes by positions.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  cross <- exact_calc_genoprob(multitrait, step = 2)
  print(summary(scanone(cross, method = "hk"), threshold = 3))
}
}
