# R/qtl2's crosses and layouts. That package itself is not needed.

# As an R/qtl cross that remembers the original. `map` may have pseudomarkers, and chooses the markers.
from_cross2 <- function(cross, map = NULL) {
  type <- unname(cross$crosstype)
  if (!isTRUE(type %in% c("riself", "f2", "dh", "bc"))) refuse_type(toString(type))
  if (is.null(map)) map <- own_map(cross)
  if (!is.list(map)) fail("map must be a list of positions in cM, as from qtl2::insert_pseudomarkers().")
  lines <- rownames(cross$geno[[1]])
  if (is.null(lines)) fail("The genotypes of an R/qtl2 cross must have the lines' ids as row names.")
  is_sex <- type %in% c("f2", "bc") & names(cross$geno) %in% names(cross$is_x_chr)[cross$is_x_chr]
  geno <- Map(cross2_chromosome, cross$geno, names(cross$geno), is_sex, MoreArgs = list(map = map))
  bp <- if (!is.null(cross$pmap)) end_to_end(cross$pmap) * base_pairs_per_unit(cross$pmap)
  structure(
    list(
      geno = geno, pheno = data.frame(id = lines), bp = bp,
      evidence = cross[["evidence"]], known = cross[["known"]], design = cross[["design"]]
    ),
    class = c(type, "cross"), alleles = cross$alleles, cross2 = cross
  )
}

own_map <- function(cross) {
  if (!is.null(cross$gmap) || is.null(cross$pmap)) return(cross$gmap)
  lapply(cross$pmap, `*`, base_pairs_per_unit(cross$pmap))
}

# R/qtl2 expects Mb, and people also give base pairs.
base_pairs_per_unit <- function(pmap) if (is_physical(pmap)) 1 else 1e6

# As in R/qtl2, the map decides the order and markers that it lacks are left out.
cross2_chromosome <- function(data, name, is_sex, map) {
  if (!name %in% names(map)) fail("The map lacks chromosome ", name, ".")
  map <- map[[name]]
  check_positions(map, name)
  at <- which(names(map) %in% colnames(data))
  if (length(at) == 0) fail("The map of chromosome ", name, " has none of its markers.")
  data <- data[, names(map)[at], drop = FALSE]
  data[data == 0] <- NA
  structure(
    list(data = data, map = map[at], grid = list(map = map, at = at)),
    class = if (is_sex) "X" else "A"
  )
}

# Runs `entry` at the map's positions. `layers(lines, positions)` gives each array's dimnames.
on_cross2_map <- function(cross, entry, model, options, class, layers) {
  grids <- lapply(cross$geno, `[[`, "grid")
  learns <- needs_learning(cross, model) && !is_physical(maps_of(cross))
  if (learns) cross <- with_learned(cross, model)
  values <- lapply(ask(entry, cross_request(cross, grids), model, options, follows = learns), as_numbers)
  for (i in seq_along(values)) dimnames(values[[i]]) <- layers(cross$pheno$id, names(grids[[i]]$map))
  structure(
    values,
    crosstype = qtl2_type(cross), is_x_chr = no_sex_chromosomes(values), alleles = attr(cross, "alleles"),
    class = c(class, "list")
  )
}

no_sex_chromosomes <- function(chromosomes) vapply(chromosomes, function(chromosome) FALSE, NA)

as_cross2_map <- function(map) structure(lapply(map, unclass), is_x_chr = no_sex_chromosomes(map))

# Calls R/qtl's form of a function with those arguments of `frame` that were given, under R/qtl's names.
with_qtl_names <- function(f, cross, frame, ...) {
  arguments <- list(cross = quote(cross), ...)
  for (name in intersect(c("chr", "error_prob", "map_function", "m", "p"), ls(frame))) {
    if (was_given(name, frame)) arguments[sub("_", ".", name, fixed = TRUE)] <- list(frame[[name]])
  }
  do.call(f, arguments)
}

# The cross as it is or, if it came from R/qtl2, in that package's form again.
like_input <- function(cross) {
  cross2 <- attr(cross, "cross2")
  if (is.null(cross2)) return(cross)
  lines <- cross$pheno$id
  cross2$geno <- lapply(cross$geno, function(chromosome) {
    codes <- replace(chromosome$data, is.na(chromosome$data), 0L)
    matrix(as.integer(codes), length(lines), dimnames = list(lines, colnames(codes)))
  })
  maps <- lapply(cross$geno, function(chromosome) plain_vector(chromosome$map))
  if (!is_physical(maps)) cross2$gmap <- as_cross2_map(maps)
  cross2$pmap <- reordered_pmap(cross2$pmap, maps)
  cross2 <- with_qtl2_type(cross2, cross)
  cross2$is_x_chr <- no_sex_chromosomes(maps)
  for (name in intersect(c("pheno", "covar", "cross_info"), names(cross2))) {
    is_dropped <- rownames(cross2[[name]]) %in% setdiff(rownames(attr(cross, "cross2")$geno[[1]]), lines)
    if (any(is_dropped)) cross2[[name]] <- cross2[[name]][!is_dropped, , drop = FALSE]
  }
  if (!is.null(names(cross2$is_female))) cross2$is_female <- cross2$is_female[lines]
  for (name in c("exact", "evidence", "known")) cross2[[name]] <- cross[[name]]
  cross2
}

# R/qtl2 has no bcsft. The type with the same genotypes holds every call, and `$design` names the scheme.
with_qtl2_type <- function(cross2, cross) {
  cross2$crosstype <- qtl2_type(cross)
  selfed <- if (inherits(cross, "bcsft")) paste0("F", attr(cross, "scheme")[[2]])
  cross2$design <- c(own_design(cross), selfed)[1]
  if (cross2$crosstype == "f2" && identical(ncol(cross2$cross_info), 0L)) {
    cross2$cross_info <- cbind(cross2$cross_info, 0L)
  }
  cross2
}

qtl2_type <- function(cross) sub("bcsft", "f2", coding_type(cross))

# R/qtl2 needs both maps to rise in one order.
reordered_pmap <- function(pmap, maps) {
  if (is.null(pmap)) return(NULL)
  positions <- end_to_end(pmap)
  pmap <- lapply(maps, function(map) positions[names(map)])
  if (!anyNA(unlist(pmap)) && !any(vapply(pmap, is.unsorted, NA))) return(as_cross2_map(pmap))
  message("The new markers are not in the order of the physical map, so the result has no pmap.")
  NULL
}
