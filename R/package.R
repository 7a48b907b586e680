# Importing also registers R/qtl's subset() method. Nothing is imported from reticulate, which the
# rpy2 session does without.

#' Exact multi-locus likelihoods for inbred and backcross-derived lines
#'
#' Replacements for R/qtl's hidden Markov model functions, with the same arguments and results:
#' \code{calc.genoprob} becomes \code{\link{exact_calc_genoprob}}, and so on. Run
#' \code{\link{install_ril_exact}} once first.
#'
#' @section The model:
#' The arguments \code{m}, \code{p}, \code{generation}, \code{accuracy} and \code{markov} set the model;
#' see \link{rilexact-arguments}. Positions are meiotic cM. A map with positions above 10,000 is in base
#' pairs, and cM are estimated in its order. Long calls show their progress in an interactive session, or as
#' \code{options(rilexact.progress = )} says.
#'
#' A fit or saved model given as \code{model} replaces the defaults of those arguments and of the error
#' probability; an argument in the call wins, even \code{NULL}. It also carries \code{het_miscall_rate},
#' \code{hets_blanked}, \code{missing_rate} and \code{sex_ratio}, which have no argument. \code{markov =
#' TRUE} drops its \code{sex_ratio}. It holds no map.
#' @section Crosses:
#' The types \code{riself}, \code{bcsft}, \code{f2}, \code{dh} and \code{bc} are modelled, and \code{design}
#' gives any other scheme of backcrosses, intermating, selfing and doubling. After a backcross, R/qtl's
#' \code{F.gen} counts the selfings, so \code{BC.gen = 1, F.gen = 4} is BC1F5. Sib mating, more than two
#' parents and sex chromosomes are refused.
#'
#' In inbred lines, a linkage group named X is an autosome, and is returned as one.
#' \code{read.cross} may drop or recode its
#' calls, so rename it in the file, or pass \code{convertXdata = FALSE} with \code{F.gen}.
#' @references A. Samal and O. C. Martin (2015), arXiv:1407.3219.
#' @examples
#' if (ril_exact_available()) {
#'   data(multitrait, package = "qtl")
#'   print(sum(exact_loglik(multitrait)) - sum(exact_loglik(multitrait, markov = TRUE)))
#' }
#' @name rilexact-package
#' @aliases rilexact
#' @docType package
#' @importFrom qtl create.map fill.geno getid getsex markernames nind nmar ripple
NULL

#' Arguments that several functions share
#'
#' Those with a dot in their name are R/qtl's.
#'
#' @param cross An R/qtl cross of type \code{riself}, \code{f2}, \code{dh}, \code{bc} or \code{bcsft}.
#'   Or an R/qtl2 \code{cross2} of one of those types.
#' @param chr Chromosomes, as for \code{\link[qtl]{subset.cross}}; all by default.
#' @param error.prob The probability of a wrong call, below 0.5. If you leave it out for a cross that this
#'   package has read or made, what the cross carries is used, or else it is learned as by the command.
#' @param map.function With \code{markov = TRUE}, as in R/qtl. Otherwise any but \code{"haldane"} gives a
#'   warning and has no effect.
#' @param step The cM between pseudomarkers, as in \code{\link[qtl]{calc.genoprob}}; 0 for none.
#' @param off.end How many cM the pseudomarkers go past the end markers.
#' @param stepwidth How pseudomarkers are spaced, as in \code{\link[qtl]{calc.genoprob}}.
#' @param m The strength of crossover interference, a whole number from 0 (none) to 20.
#' @param p The share of crossovers that escape interference.
#' @param generation From 2 to 30 for an F2 to an F30, or \code{Inf} for fully inbred lines. \code{NULL}
#'   follows the cross's type. Given for a \code{bc}, \code{dh} or \code{f2} cross, it says that the lines
#'   were selfed after all; the result keeps the type's layout.
#' @param design The crossing scheme as breeders write it, such as \code{"F5"}, \code{"BC1F5"},
#'   \code{"BC2S3"}, \code{"BC2DH"} or \code{"IM4F8"}. \code{NULL} follows the cross's \code{$design}, or else
#'   its type.
#' @param recurrent The parent that the lines were backcrossed to: \code{"A"}, \code{"B"}, or a name that was
#'   given as \code{parents}. \code{NULL} takes it from the calls.
#' @param accuracy \code{"standard"}, or \code{"high"}, which is slower.
#' @param markov If \code{TRUE}, multiply the probabilities of adjacent pairs as R/qtl does, ignoring
#'   \code{m}, \code{p} and \code{accuracy}.
#' @param model A fit from \code{\link{exact_fit_model}} or \code{\link{exact_compare_hmm}}, its
#'   \code{$model}, or the path of a saved model. It supplies every parameter that the call does not give,
#'   the error probability included; see \link{rilexact-package}.
#' @param ... Only \code{error_prob}, R/qtl2's name for \code{error.prob}. It means the same for both kinds
#'   of cross.
#' @name rilexact-arguments
#' @keywords internal
NULL
