#' Estimate the genetic map
#'
#' Replaces \code{\link[qtl]{est.map}}: maximum-likelihood distances in meiotic cM, for the markers in
#' their present order. \code{m} and \code{p} apply to these crosses, and their defaults are not R/qtl's.
#'
#' @param maxit,tol,sex.sp,verbose,n.cluster Accepted and ignored. The search has its own stopping rule and
#'   uses all cores.
#' @param omit.noninformative Whether to leave out lines with fewer than two calls on a chromosome. It
#'   changes only the log-likelihood. They stay under a \code{model} with blanked heterozygotes, where gaps
#'   are evidence.
#' @param offset The first position: one number, or one for each chromosome. By default it stays as it was.
#' @inheritParams rilexact-arguments
#' @return
#' A \code{map} for \code{\link[qtl]{replace.map}}. Each chromosome of two or more markers has its natural
#' log-likelihood as the attribute \code{loglik}, and no two positions exactly equal.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(summary(exact_est_map(multitrait, chr = 4)))
#' }
#' @export
exact_est_map <- function(cross, chr, error.prob = 1e-4,
                          map.function = c("haldane", "kosambi", "c-f", "morgan"),
                          m = 4, p = 0.1, maxit = 10000, tol = 1e-6, sex.sp = TRUE, verbose = FALSE,
                          omit.noninformative = TRUE, offset, n.cluster = 1,
                          generation = NULL, accuracy = "standard", markov = FALSE, model = NULL) {
  cross <- selfed_cross(cross, chr)
  check_flag(omit.noninformative, "omit.noninformative")
  noted_map_function(map.function)
  model <- model_request(cross, environment())
  maps <- lapply(cross$geno, function(chromosome) chromosome$map)
  if (missing(offset)) offset <- vapply(maps, min, 0)
  if (!is.numeric(offset) || !all(is.finite(offset)) || !length(offset) %in% c(1, length(maps))) {
    fail("offset must be one number, or one for each of the ", length(maps), " chromosomes.")
  }
  offset <- rep_len(offset, length(maps))

  linked <- lengths(maps) > 1
  if (any(linked)) {
    request <- cross_request(cross)
    request$geno <- request$geno[linked]
    if (omit.noninformative) request$geno <- lapply(request$geno, blank_noninformative, model)
    maps[linked] <- Map(as_chromosome_map, ask("map", request, model), maps[linked])
  }
  structure(Map(function(map, start) map - map[[1]] + start, maps, offset), class = "map")
}

# A line with one call says nothing of distances, and once blank it adds nothing to the log-likelihood.
blank_noninformative <- function(chromosome, model) {
  # Then a gap is evidence too, and a blank line would pass for a heterozygous one.
  if (isTRUE(model[["hets_blanked"]])) return(chromosome)
  chromosome$data[rowSums(chromosome$data != 0, na.rm = TRUE) < 2, ] <- NA
  chromosome
}

as_chromosome_map <- function(estimate, old) {
  structure(estimate$cm, names = names(old), loglik = estimate$loglik, class = "A")
}
