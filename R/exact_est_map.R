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
