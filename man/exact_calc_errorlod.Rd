\name{exact_calc_errorlod}
\alias{exact_calc_errorlod}
\title{Genotyping error LOD scores}
\description{
  Replaces \code{\link[qtl]{calc.errorlod}}: the evidence that each call is wrong, taking the
  line's other calls as right.
}
\usage{
exact_calc_errorlod(cross, error.prob = 0.01,
    map.function = c("haldane", "kosambi", "c-f", "morgan"),
    version = c("new", "old"), m = 4, p = 0.1, generation = NULL,
    accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{error.prob}{Recorded with the scores, which are likelihood ratios and do not depend on
    it.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{version}{Has no effect; \code{"old"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
}
\value{
  The cross with \code{errorlod} in each chromosome of two or more markers: a matrix of lines by
  markers, -99 where there is no call and otherwise at least -12.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  print(top.errorlod(exact_calc_errorlod(multitrait), cutoff = 2))
}
}
