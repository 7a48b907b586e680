exact_sim_geno <- function(cross, n.draws = 16, step = 0, off.end = 0, error.prob = 1e-4,
                           map.function = c("haldane", "kosambi", "c-f", "morgan"),
                           stepwidth = c("fixed", "variable", "max"),
                           m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                           model = NULL) {
  cross <- selfed_cross(cross)
  check_count(n.draws, "n.draws", 1)
  stepwidth <- match.arg(stepwidth)
  map.function <- noted_map_function(map.function)
  model <- model_request(cross, environment())
  store_on_grid(
    cross, "draws", "draws", model, list(draws = n.draws, seed = next_seed()), list(NULL),
    step, off.end, map.function, stepwidth
  )
}
