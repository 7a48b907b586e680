exact_calc_genoprob <- function(cross, ...) UseMethod("exact_calc_genoprob")

exact_calc_genoprob.default <- function(cross, step = 0, off.end = 0, error.prob = 1e-4,
                                        map.function = c("haldane", "kosambi", "c-f", "morgan"),
                                        stepwidth = c("fixed", "variable", "max"),
                                        m = 4, p = 0.1, generation = NULL, accuracy = "standard",
                                        markov = FALSE, model = NULL, ...) {
  check_no_dots(...)
  cross <- selfed_cross(cross)
  stepwidth <- match.arg(stepwidth)
  map.function <- noted_map_function(map.function)
  model <- model_request(cross, environment())
  genotypes <- genotype_names(cross_type(cross), attr(cross, "alleles"))
  store_on_grid(
    cross, "prob", "genoprob", model, list(layout = "qtl"), list(genotypes),
    step, off.end, map.function, stepwidth
  )
}

exact_calc_genoprob.cross2 <- function(cross, map = NULL, error_prob = 1e-4,
                                       map_function = c("haldane", "kosambi", "c-f", "morgan"),
                                       lowmem = FALSE, quiet = TRUE, cores = 1,
                                       m = 4, p = 0.1, generation = NULL, accuracy = "standard",
                                       markov = FALSE, model = NULL, ...) {
  check_no_dots(...)
  request <- cross2_request(cross, map)
  noted_map_function(map_function)
  model <- model_request(cross, environment(), error_argument = "error_prob")
  as_calc_genoprob(ask("genoprob", request, model, list(layout = "qtl2")), cross, request)
}
