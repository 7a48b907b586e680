exact_droponemarker <- function(cross, chr, error.prob = 1e-4,
                                map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                m = 4, p = 0.1, maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE,
                                generation = NULL, accuracy = "standard", markov = FALSE, model = NULL) {
  cross <- selfed_cross(cross, chr)
  noted_map_function(map.function)
  model <- model_request(cross, environment())
  short <- nmar(cross) < 3
  if (all(short)) fail("No chromosome has three markers or more.")
  if (any(short)) {
    warning(
      "Leaving out chromosomes with fewer than three markers: ", toString(names(cross$geno)[short]), ".",
      call. = FALSE
    )
    cross$geno <- cross$geno[!short]
  }
  chromosomes <- factor(rep(names(cross$geno), nmar(cross)), levels = names(cross$geno))
  as_scanone(chromosomes, ask("drop_one", cross_request(cross), model), markernames(cross))
}

as_scanone <- function(chr, columns, rows) {
  structure(data.frame(chr, columns, row.names = make.unique(rows)), class = c("scanone", "data.frame"))
}
