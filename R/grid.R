# Results at markers and pseudomarkers, stored as R/qtl stores them.

# Runs `entry` on R/qtl's grid and puts each chromosome's array in `slot`.
# `layers(cross)` gives the dimnames that follow those of lines and positions. Learning may change its type.
store_on_grid <- function(cross, slot, entry, model, options, layers,
                          step, off.end, map.function, stepwidth) {
  check_number(step, "step")
  check_number(off.end, "off.end")
  learns <- is_physical(maps_of(cross)) || needs_learning(cross, model)
  if (learns) cross <- with_learned(cross, model)
  grids <- lay_grids(cross, step, off.end, stepwidth)
  values <- lapply(ask(entry, cross_request(cross, grids), model, options, follows = learns), as_numbers)
  for (i in seq_along(grids)) {
    cross$geno[[i]][[slot]] <- structure(
      values[[i]],
      dimnames = c(list(NULL, names(grids[[i]]$map)), layers(cross)),
      map = grids[[i]]$map, error.prob = used_error_rate(cross, model),
      step = step, off.end = grids[[i]]$off.end,
      map.function = if (is.null(model$map_function)) map.function else model$map_function,
      stepwidth = stepwidth
    )
  }
  if (has_record(cross)) with_findings(cross) else cross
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
