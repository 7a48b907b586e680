\name{exact_argmax_geno}
\alias{exact_argmax_geno}
\title{Most probable genotype sequences}
\description{
  Replaces \code{\link[qtl]{argmax.geno}}: each line's most probable sequence of genotypes,
  which may differ from its observed calls. The sequence depends on the positions included, and
  so on \code{step}. Ties are not broken at random.
}
\usage{
exact_argmax_geno(cross, step = 0, off.end = 0, error.prob = 1e-4,
    map.function = c("haldane", "kosambi", "c-f", "morgan"),
    stepwidth = c("fixed", "variable", "max"), m = 4, p = 0.1,
    generation = NULL, accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{step, off.end, stepwidth}{Where to put pseudomarkers, as in
    \code{\link[qtl]{calc.genoprob}}.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
}
\value{
  The cross with \code{argmax} in each chromosome: an integer matrix of lines by positions, with
  R/qtl's attributes.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  cross <- exact_argmax_geno(subset(multitrait, chr = 4))
  print(pull.argmaxgeno(cross)[1:3, 1:4])
}
}
