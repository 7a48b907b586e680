\name{exact_fill_geno}
\alias{exact_fill_geno}
\title{Fill in missing genotypes}
\description{
  Replaces \code{\link[qtl]{fill.geno}}. As there, observed calls may change, unless
  \code{correct = FALSE}.
}
\usage{
exact_fill_geno(cross, method = c("imp", "argmax", "no_dbl_XO", "maxmarginal"),
    error.prob = 1e-4, map.function = c("haldane", "kosambi", "c-f", "morgan"),
    min.prob = 0.95, m = 4, p = 0.1, generation = NULL, accuracy = "standard",
    markov = FALSE, correct = TRUE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{method}{\code{"imp"}: one random draw. \code{"argmax"}: the most probable sequence.
    \code{"maxmarginal"}: the most probable genotype at each marker. \code{"no_dbl_XO"}: R/qtl's
    own rule, which uses no model and only fills between equal calls.}
  \item{error.prob}{The probability of a wrong call, below 0.5.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{min.prob}{For \code{"maxmarginal"}: a genotype less probable than this is \code{NA}.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
  \item{correct}{If \code{TRUE}, observed calls may be overwritten, or blanked under
    \code{min.prob}. If \code{FALSE}, they stay.}
}
\value{
  The cross with its genotypes filled in and its stored results dropped, as by
  \code{\link[qtl]{clean.cross}}.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  filled <- exact_fill_geno(multitrait, "maxmarginal", correct = FALSE)
  print(c(before = sum(nmissing(multitrait)), after = sum(nmissing(filled))))
}
}
