\name{exact_order_markers}
\alias{exact_order_markers}
\title{Order markers from scratch}
\description{
  Replaces \code{\link[qtl]{orderMarkers}}: searches for each chromosome's likeliest order, ignoring
  the present order and positions, and fits its map. The search is a heuristic with random steps;
  \code{\link{set.seed}} repeats it. Messages name unlinked and uninformative markers, whose places
  mean nothing.
}
\usage{
exact_order_markers(cross, chr, window = 7, use.ripple = TRUE, error.prob = NULL,
    map.function = c("haldane", "kosambi", "c-f", "morgan"), maxit = 4000,
    tol = 1e-4, sex.sp = TRUE, verbose = FALSE, m = 4, p = 0.1,
    generation = NULL, accuracy = "standard", markov = FALSE, model = NULL)
}
\arguments{
  \item{cross}{An R/qtl cross of type \code{riself}, or \code{bcsft} by selfing alone.}
  \item{chr}{Chromosomes, as for \code{\link[qtl]{subset.cross}}; all by default.}
  \item{window, use.ripple, maxit, tol, sex.sp, verbose}{Accepted and ignored.}
  \item{error.prob}{The probability of a wrong call, below 0.5. \code{NULL} estimates one rate from the
    chosen chromosomes and gives it in a message. Too low a rate inflates the map.}
  \item{map.function}{Has no effect; any but \code{"haldane"} gives a warning.}
  \item{m, p, generation, accuracy, markov}{The model; see \link{rilexact-package}.}
  \item{model}{A fit from \code{\link{exact_fit_model}}, its \code{$model}, or the path of a saved
    model. It supplies every parameter that the call does not give, the error probability included.}
}
\value{
  The whole cross, with each chosen chromosome of two or more markers reordered and on its fitted map.
  That map starts where the old one did and is otherwise as from \code{\link{exact_est_map}}. Its
  direction is arbitrary. Stored probabilities, draws and error LODs are dropped; the results of
  \code{\link[qtl]{est.rf}} are kept, in the new order.
}
\examples{
if (ril_exact_available()) {
  library(qtl)
  data(multitrait)
  set.seed(1)
  ordered <- exact_order_markers(multitrait, chr = 4)
  print(pull.map(ordered, chr = 4))
}
}
