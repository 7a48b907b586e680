exact_argmax_geno <- function(cross, step = 0, off.end = 0, error.prob = 1e-4,
                              map.function = c("haldane", "kosambi", "c-f", "morgan"),
                              stepwidth = c("fixed", "variable", "max"),
                              m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                              model = NULL) {
  cross <- selfed_cross(cross)
  stepwidth <- match.arg(stepwidth)
  map.function <- noted_map_function(map.function)
  model <- model_request(cross, environment())
  store_on_grid(
    cross, "argmax", "impute", model, list(method = "sequence", correct = TRUE), list(),
    step, off.end, map.function, stepwidth
  )
}
