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
#' @inheritParams rilexact-arguments
#' @return
#' The whole cross, with each chosen chromosome of two or more markers reordered and on its fitted map.
#' That map starts where the old one did and is otherwise as from \code{\link{exact_est_map}}. Its
#' direction is arbitrary. Stored probabilities, draws and error LODs are dropped; the results of
#' \code{\link[qtl]{est.rf}} are kept, in the new order.
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   set.seed(1)
#'   ordered <- exact_order_markers(multitrait, chr = 4)
#'   print(pull.map(ordered, chr = 4))
#' }
#' @export
exact_order_markers <- function(cross, chr, window = 7, use.ripple = TRUE, error.prob = NULL,
                                map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                maxit = 4000, tol = 1e-4, sex.sp = TRUE, verbose = FALSE,
                                m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                                model = NULL) {
  cross <- selfed_cross(cross)
  chosen <- which(chosen_chromosomes(cross, chr) & nmar(cross) > 1)
  noted_map_function(map.function)
  model <- model_request(cross, environment(), estimates_error = TRUE)
  if (length(chosen) == 0) return(cross)

  request <- cross_request(cross)
  request$geno <- lapply(request$geno[chosen], blank_noninformative, model)
  found <- ask("order", request, model, list(seed = next_seed()))

  ordered <- clean(cross)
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
  ordered
}

# est.rf() keeps LODs above the diagonal and fractions below, so a pair that changes order swaps its two.
permuted_rf <- function(rf, columns) {
  permuted <- rf[columns, columns]
  swapped <- outer(columns, columns, "<") != upper.tri(permuted)
  permuted[swapped] <- t(permuted)[swapped]
  structure(permuted, onlylod = attr(rf, "onlylod"))
}
