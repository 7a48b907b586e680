#' Locate each line's crossovers
#'
#' Replaces \code{\link[qtl]{locateXO}}. It lists the crossovers that the data show once genotyping errors are
#' allowed for, each at its median position.
#'
#' @param chr One chromosome; the first by default.
#' @param full.info Whether to give each crossover's interval and genotypes too.
#' @inheritParams exact_impute
#' @return
#' A list with each line's positions, in the unit of the cross's map. With \code{full.info}, a line that has
#' any gets a matrix with R/qtl's columns, in which \code{left} and \code{right} are the markers around the
#' 95\% interval. That interval follows, from \code{low} to \code{high}, and then the \code{probability} of
#' both genotypes.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   print(exact_locate_xo(multitrait, chr = 4, error.prob = 0.001)[1:3])
#' }
#' @export
exact_locate_xo <- function(cross, chr, full.info = FALSE, error.prob = NULL,
                            m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                            model = NULL, design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  if (!missing(chr) && length(cross$geno) > 1) {
    warning("Locating crossovers on one chromosome only: ", names(cross$geno)[1], ".", call. = FALSE)
  }
  cross$geno <- cross$geno[1]
  check_flag(full.info, "full.info")
  model <- model_to_learn(cross, environment())
  found <- as.data.frame(ask("crossovers", cross_request(cross), model)$breakpoints)
  # In an F2, a step from one homozygote to the other takes a crossover in each gamete.
  if (inherits(cross, "f2")) found <- found[rep(seq_len(nrow(found)), abs(found$gright - found$gleft)), ]
  by_line <- split(found, factor(found$row, seq_len(nind(cross))))
  located <- Map(function(own, row) {
    if (full.info && nrow(own) > 0) crossover_matrix(own, cross$geno[[1]], row) else own$location
  }, by_line, seq_along(by_line))
  structure(located, names = line_ids(cross))
}

crossover_matrix <- function(found, chromosome, row) {
  typed <- cumsum(!chromosome$data[row, ] %in% c(NA, 0))
  between <- typed[found$ileft[-1]] - c(0, typed)[found$iright[-nrow(found)]]
  map <- as.vector(chromosome$map)
  cbind(
    location = found$location, left = map[found$ileft], right = map[found$iright],
    ileft = found$ileft, iright = found$iright, gleft = found$gleft, gright = found$gright,
    nTypedBetween = c(pmax(unname(between), 0), NA), low = found$low, high = found$high,
    probability = found$probability
  )
}
