#' Estimate the genetic map
#'
#' Replaces \code{\link[qtl]{est.map}} and R/qtl2's \code{est_map}:
#' maximum-likelihood distances in meiotic cM, for the markers in
#' their present order. \code{m} and \code{p} apply to these crosses, and their defaults are not R/qtl's.
#'
#' @param maxit,tol,sex.sp,verbose,n.cluster Accepted and ignored. The search has its own stopping rule and
#'   uses all cores.
#' @param omit.noninformative Whether to leave out lines with fewer than two calls on a chromosome. It
#'   changes only the log-likelihood. They stay under a \code{model} with blanked heterozygotes, where gaps
#'   are evidence.
#' @param offset The first position: one number, or one for each chromosome. By default it stays as it was,
#'   or is 0 if the map was in base pairs.
#' @param error_prob,map_function As \code{error.prob} and \code{map.function}, under R/qtl2's names.
#' @param lowmem,quiet,cores Accepted and ignored.
#' @param save_rf Must be \code{FALSE}.
#' @param ... For R/qtl2, the further arguments of the R/qtl method.
#' @inheritParams rilexact-arguments
#' @return
#' A \code{map} for \code{\link[qtl]{replace.map}}. Each chromosome of two or more markers has its natural
#' log-likelihood as the attribute \code{loglik}, and no two positions exactly equal. For R/qtl2, a list to
#' use as \code{gmap}.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(summary(exact_est_map(multitrait, chr = 4)))
#' }
#' @export
exact_est_map <- function(cross, ...) UseMethod("exact_est_map")

#' @rdname exact_est_map
#' @export
exact_est_map.default <- function(cross, chr, error.prob = 1e-4,
                                  map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                  m = 4, p = 0.1, maxit = 10000, tol = 1e-6, sex.sp = TRUE, verbose = FALSE,
                                  omit.noninformative = TRUE, offset, n.cluster = 1,
                                  generation = NULL, accuracy = "standard", markov = FALSE, model = NULL,
                                  design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  check_flag(omit.noninformative, "omit.noninformative")
  model <- model_for_genotypes(cross, environment())
  maps <- maps_of(cross)
  if (missing(offset)) offset <- if (is_physical(maps)) 0 else vapply(maps, min, 0)
  if (!is.numeric(offset) || !all(is.finite(offset)) || !length(offset) %in% c(1, length(maps))) {
    fail("offset must be one number, or one for each of the ", length(maps), " chromosomes.")
  }
  offset <- rep_len(offset, length(maps))

  linked <- lengths(maps) > 1
  if (any(linked)) {
    request <- cross_request(cross)
    request$geno <- request$geno[linked]
    if (omit.noninformative) request$geno <- lapply(request$geno, blank_noninformative, cross, model)
    maps[linked] <- Map(as_chromosome_map, ask("estimate_map", request, model), maps[linked])
  }
  structure(Map(function(map, start) map - map[[1]] + start, maps, offset), class = "map")
}

#' @rdname exact_est_map
#' @export
exact_est_map.cross2 <- function(cross, error_prob = 1e-4,
                                 map_function = c("haldane", "kosambi", "c-f", "morgan"),
                                 lowmem = FALSE, maxit = 10000, tol = 1e-6, quiet = TRUE, save_rf = FALSE,
                                 cores = 1, m = 4, p = 0.1, ...) {
  if (!isFALSE(save_rf)) fail("save_rf is not supported: the exact model's parameters are distances.")
  as_cross2_map(with_qtl_names(exact_est_map.default, cross, environment(), ...))
}

# A line with one call says nothing of distances, and once blank it adds nothing to the log-likelihood.
blank_noninformative <- function(chromosome, cross, model) {
  # Then a gap is evidence too, and a blank line would pass for a heterozygous one.
  if (isTRUE(model[["hets_blanked"]])) return(chromosome)
  # Trust holds of the calls as they are.
  if (has_trust(cross)) return(chromosome)
  chromosome$data[rowSums(chromosome$data != 0, na.rm = TRUE) < 2, ] <- NA
  chromosome
}

as_chromosome_map <- function(estimate, old) {
  structure(estimate$cm, names = names(old), loglik = estimate$loglik, class = "A")
}
