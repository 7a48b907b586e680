\name{rilexact-package}
\alias{rilexact-package}
\alias{rilexact}
\docType{package}
\title{Exact multi-locus likelihoods for selfed inbred lines}
\description{
  Replacements for R/qtl's hidden Markov model functions, with the same arguments and results:
  \code{calc.genoprob} becomes \code{\link{exact_calc_genoprob}}, and so on. Run
  \code{\link{install_ril_exact}} once first.
}
\section{The model}{
  \describe{
    \item{\code{m}}{Strength of crossover interference, a whole number from 0 (none) to 20.}
    \item{\code{p}}{The share of crossovers that escape interference.}
    \item{\code{generation}}{From 2 to 30 for an F2 to an F30, or \code{Inf} for fully inbred lines.
      \code{NULL} takes \code{Inf} for \code{riself} and the cross's \code{F.gen} for \code{bcsft}.}
    \item{\code{accuracy}}{\code{"standard"}, or \code{"high"}, which is slower.}
    \item{\code{markov}}{If \code{TRUE}, multiply the probabilities of adjacent pairs as R/qtl does,
      ignoring \code{m}, \code{p} and \code{accuracy}.}
    \item{\code{model}}{A fit from \code{\link{exact_fit_model}} or \code{\link{exact_compare_hmm}}, its
      \code{$model}, or the path of a model saved as JSON. It replaces the defaults of the arguments
      above and of the error probability; an argument in the call wins, even \code{NULL}. It also
      carries \code{het_miscall_rate}, \code{hets_blanked}, \code{missing_rate} and \code{sex_ratio},
      which have no argument. \code{markov = TRUE} drops its \code{sex_ratio}. It holds no map.}
  }
  Positions are meiotic cM. No map function is applied, since \code{m} and \code{p} imply one.
}
\section{Crosses}{
  Read fully inbred lines with \code{read.cross(..., crosstype = "riself")}, and lines with
  heterozygotes with \code{read.cross(..., F.gen = 6)} for an F6. Other designs are refused.

  A linkage group named X is an autosome, and is returned as one. \code{read.cross} may drop or
  recode its calls, so rename it in the file, or pass \code{convertXdata = FALSE} with \code{F.gen}.
}
\references{A. Samal and O. C. Martin (2015), arXiv:1407.3219.}
\examples{
if (ril_exact_available()) {
  data(multitrait, package = "qtl")
  print(sum(exact_loglik(multitrait)) - sum(exact_loglik(multitrait, markov = TRUE)))
}
}
