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
