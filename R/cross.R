# Which R/qtl crosses the model fits.

# The cross, checked, cut to `chr` if that is given, with every chromosome an autosome.
checked_cross <- function(cross, chr) {
  if (inherits(cross, "cross2")) cross <- from_cross2(cross)
  if (!inherits(cross, "cross")) {
    fail("cross must be an R/qtl cross or an R/qtl2 cross, as from exact_read_cross() or qtl::read.cross().")
  }
  type <- cross_type(cross)
  if (!type %in% cross_types) refuse_type(type)
  if (type == "bcsft") check_scheme(attr(cross, "scheme"))
  if (!missing(chr)) cross <- with_chromosomes(cross, chr)
  if (length(cross$geno) == 0) fail("The cross has no chromosomes.")
  for (i in seq_along(cross$geno)) {
    check_chromosome(cross$geno[[i]]$data, cross$geno[[i]]$map, names(cross$geno)[i], nrow(cross$pheno))
  }
  with_autosomes(cross)
}

# Given only unknown names, subset() would warn and keep every chromosome.
with_chromosomes <- function(cross, chr) {
  unknown <- if (!is.logical(chr)) setdiff(sub("^-", "", chr), names(cross$geno))
  if (length(unknown) > 0) {
    fail("The cross has no chromosome ", unknown[1], ". It has ", toString(names(cross$geno), 200), ".")
  }
  subset(cross, chr = chr)
}

# Whether `chr` selects each chromosome; all if it is missing.
chosen_chromosomes <- function(cross, chr) {
  chosen <- names(if (missing(chr)) cross$geno else with_chromosomes(cross, chr)$geno)
  if (length(chosen) == 0) fail("chr selects no chromosome.")
  names(cross$geno) %in% chosen
}

# For each chromosome, its markers' numbers in the whole cross.
marker_numbers <- function(cross) {
  unname(split(seq_len(sum(nmar(cross))), rep(seq_along(cross$geno), nmar(cross))))
}

cross_type <- function(cross) c(setdiff(class(cross), c("cross", "list")), "unknown")[1]

line_ids <- function(cross) {
  ids <- as.character(getid(cross))
  # ASMap's name for them.
  if (length(ids) == 0) ids <- as.character(cross$pheno[["Genotype"]])
  numbers <- as.character(seq_len(nind(cross)))
  if (length(ids) == 0) numbers else ifelse(is.na(ids), numbers, ids)
}

genotype_names <- function(type, alleles) {
  if (length(alleles) < 2) alleles <- c("A", "B")
  all <- paste0(alleles[c(1, 1, 2)], alleles[c(1, 2, 2)])
  switch(type, riself = , dh = all[-2], bc = all[-3], all)
}

# As on the command line: no real map reaches 10,000 cM, and no chromosome has fewer base pairs.
is_physical <- function(maps) max(unlist(maps, use.names = FALSE)) > 10000

# All chromosomes' positions, named by marker alone.
end_to_end <- function(maps) unlist(unname(lapply(maps, plain_vector)))

maps_of <- function(cross) lapply(cross$geno, function(chromosome) chromosome$map)

check_chromosome <- function(data, map, name, lines) {
  # A matrix of nothing but NA is logical.
  if (!is.matrix(data) || !(is.numeric(data) || all(is.na(data))) || !identical(nrow(data), lines)) {
    fail("The genotypes of chromosome ", name, " must be a numeric matrix with one row for each line.")
  }
  check_positions(map, name)
  if (!identical(colnames(data), names(map))) {
    fail("The genotypes and the map of chromosome ", name, " must name the same markers in the same order.")
  }
}

check_positions <- function(map, name) {
  if (!is.numeric(map) || is.matrix(map) || is.null(names(map)) || !all(is.finite(map))) {
    fail("The map of chromosome ", name, " must be a named vector of positions in cM, none missing.")
  }
  if (is.unsorted(map)) {
    fail(
      "The map of chromosome ", name, " goes backwards at ", names(map)[which(diff(map) < 0)[1] + 1],
      ". Put the markers in order of position, or correct the positions."
    )
  }
}
