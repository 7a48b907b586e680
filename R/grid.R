# Results at markers and pseudomarkers, stored as R/qtl stores them.

# Runs `entry` on R/qtl's grid and puts each chromosome's array in `slot`.
# `layers` holds the dimnames that follow those of lines and positions.
store_on_grid <- function(cross, slot, entry, model, options, layers,
                          step, off.end, map.function, stepwidth) {
  check_number(step, "step")
  check_number(off.end, "off.end")
  if (is_physical(maps_of(cross))) cross <- with_learned_map(cross, model)
  grids <- lay_grids(cross, step, off.end, stepwidth)
  values <- lapply(ask(entry, cross_request(cross, grids), model, options), as_numbers)
  for (i in seq_along(grids)) {
    cross$geno[[i]][[slot]] <- structure(
      values[[i]],
      dimnames = c(list(NULL, names(grids[[i]]$map)), layers),
      map = grids[[i]]$map, error.prob = if (is.null(model$error_rate)) NA_real_ else model$error_rate,
      step = step, off.end = grids[[i]]$off.end,
      map.function = if (is.null(model$map_function)) map.function else model$map_function,
      stepwidth = stepwidth
    )
  }
  cross
}

# A grid, and any scan on it, needs cM. The base pairs stay in `$bp`.
with_learned_map <- function(cross, model) {
  learned <- ask("map", cross_request(cross), model)
  cross$bp <- end_to_end(maps_of(cross))
  for (i in seq_along(learned)) cross$geno[[i]]$map[] <- learned[[i]]$cm
  message("The cross now has the estimated map in cM, and its base pairs in $bp.")
  without_results(cross)
}

# For each chromosome: the `map` with pseudomarkers, where the markers are `at`, and the `off.end` used.
lay_grids <- function(cross, step, off.end, stepwidth) {
  lapply(cross$geno, function(chromosome) {
    map <- chromosome$map
    if (length(map) == 1) off.end <- max(off.end, 5)
    # Stand-in names, since a marker's own may be repeated or be a pseudomarker's.
    names(map) <- paste0("m", seq_along(map))
    grid <- create.map(map, step, off.end, stepwidth)
    at <- match(names(map), names(grid))
    names(grid)[at] <- names(chromosome$map)
    list(map = grid, at = at, off.end = off.end)
  })
}
