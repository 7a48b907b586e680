# R/qtl2's crosses and its layout of probabilities. That package itself is not needed.

cross2_request <- function(cross, map) {
  if (!identical(unname(cross$crosstype), "riself")) {
    fail(
      "rilexact takes R/qtl2 crosses of type \"riself\", not \"", cross$crosstype, "\". If these are ",
      "selfed inbred lines from two parents, set crosstype to riself in the control file. ",
      "Sib-mated lines and other designs follow different models."
    )
  }
  if (is.null(map)) map <- cross$gmap
  if (!is.list(map)) fail("map must be a list of positions in cM, as from qtl2::insert_pseudomarkers().")
  lines <- rownames(cross$geno[[1]])
  if (is.null(lines)) fail("The genotypes of an R/qtl2 cross must have the lines' ids as row names.")
  geno <- lapply(names(cross$geno), function(name) {
    if (!name %in% names(map)) fail("The map lacks chromosome ", name, ".")
    cross2_chromosome(cross$geno[[name]], map[[name]], name, length(lines))
  })
  names(geno) <- enc2utf8(names(cross$geno))
  list(type = "riself", lines = enc2utf8(lines), geno = geno)
}

# As in R/qtl2, the map decides the order and markers that it lacks are left out.
cross2_chromosome <- function(data, map, name, lines) {
  check_positions(map, name)
  at <- which(names(map) %in% colnames(data))
  if (length(at) == 0) fail("The map of chromosome ", name, " has none of its markers.")
  data <- data[, names(map)[at], drop = FALSE]
  check_chromosome(data, map[at], name, lines)
  chromosome_request(data, map, at)
}

as_calc_genoprob <- function(values, cross, request) {
  genotypes <- genotype_names("riself", cross$alleles)
  for (i in seq_along(values)) {
    dimnames(values[[i]]) <- list(request$lines, genotypes, names(request$geno[[i]]$map))
  }
  structure(
    values,
    crosstype = "riself", is_x_chr = vapply(values, function(chromosome) FALSE, NA),
    alleles = cross$alleles, alleleprobs = FALSE, class = c("calc_genoprob", "list")
  )
}
