exact_loglik <- function(cross, chr, error.prob = 1e-4,
                         m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                         model = NULL) {
  cross <- selfed_cross(cross, chr)
  model <- model_request(cross, environment())
  structure(ask("loglik", cross_request(cross), model), dimnames = list(line_ids(cross), names(cross$geno)))
}
