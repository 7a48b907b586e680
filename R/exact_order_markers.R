#' Order markers from scratch
#'
#' Replaces \code{\link[qtl]{orderMarkers}}: searches for each chromosome's likeliest order, ignoring the
#' present order and positions, and fits its map. The search is a heuristic with random steps;
#' \code{\link{set.seed}} repeats it. Messages name unlinked and uninformative markers, whose places mean
#' nothing.
#'
#' @param window,use.ripple,maxit,tol,sex.sp,verbose Accepted and ignored.
#' @param error.prob The probability of a wrong call, below 0.5. \code{NULL} estimates one rate from the
#'   chosen chromosomes and gives it in a message. Too low a rate inflates the map.
#' @param error_prob,map_function As \code{error.prob} and \code{map.function}, under R/qtl2's names.
#' @param ... For R/qtl2, the further arguments of the R/qtl method.
#' @inheritParams rilexact-arguments
#' @return
#' The whole cross, with each chosen chromosome of two or more markers reordered and on its fitted map.
#' That map starts where the old one did and is otherwise as from \code{\link{exact_est_map}}. Its
#' direction is arbitrary. Stored probabilities, draws and error LODs are dropped; the results of
#' \code{\link[qtl]{est.rf}} are kept, in the new order, and so is whatever else the cross carries. An R/qtl2
#' cross loses its \code{pmap} if the new order contradicts it.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   set.seed(1)
#'   ordered <- exact_order_markers(multitrait, chr = 4)
#'   print(pull.map(ordered, chr = 4))
#' }
#' @export
exact_order_markers <- function(cross, ...) UseMethod("exact_order_markers")

#' @rdname exact_order_markers
#' @export
exact_order_markers.default <- function(cross, chr, window = 7, use.ripple = TRUE, error.prob = NULL,
                                        map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                        maxit = 4000, tol = 1e-4, sex.sp = TRUE, verbose = FALSE,
                                        m = 4, p = 0.1, generation = NULL, accuracy = "standard",
                                        markov = FALSE, model = NULL,
                                        design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross)
  chosen <- which(chosen_chromosomes(cross, chr) & nmar(cross) > 1)
  model <- model_request(cross, environment(), estimates_error = TRUE)
  if (is_physical(maps_of(cross))) {
    if (!missing(chr)) fail("The map is in base pairs. Leave out chr, or get cM from exact_est_map().")
    cross$bp <- end_to_end(maps_of(cross))
    for (i in which(nmar(cross) == 1)) cross$geno[[i]]$map[] <- 0
  }
  if (length(chosen) == 0) return(like_input(cross))

  request <- cross_request(cross)
  request$geno <- lapply(request$geno[chosen], blank_noninformative, cross, model)
  found <- ask("order", request, model, list(seed = next_seed()))

  ordered <- without_results(cross)
  columns <- marker_numbers(cross)
  for (i in seq_along(chosen)) {
    at <- chosen[i]
    order <- found[[i]]$order
    ordered$geno[[at]]$data <- cross$geno[[at]]$data[, order, drop = FALSE]
    ordered$geno[[at]]$map <- as_chromosome_map(found[[i]], cross$geno[[at]]$map[order])
    columns[[at]] <- columns[[at]][order]
  }
  # A matrix made before markers were added or dropped cannot be carried over.
  if (identical(unname(colnames(cross$rf)), markernames(cross))) {
    ordered$rf <- permuted_rf(cross$rf, unlist(columns))
  }
  like_input(ordered)
}

#' @rdname exact_order_markers
#' @export
exact_order_markers.cross2 <- function(cross, chr, error_prob = NULL,
                                       map_function = c("haldane", "kosambi", "c-f", "morgan"),
                                       m = 4, p = 0.1, ...) {
  with_qtl_names(exact_order_markers.default, cross, environment(), ...)
}

# est.rf() keeps LODs above the diagonal and fractions below, so a pair that changes order swaps its two.
permuted_rf <- function(rf, columns) {
  permuted <- rf[columns, columns]
  swapped <- outer(columns, columns, "<") != upper.tri(permuted)
  permuted[swapped] <- t(permuted)[swapped]
  structure(permuted, onlylod = attr(rf, "onlylod"))
}
