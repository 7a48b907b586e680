sd_probabilities <- function(cm = NULL, rf = NULL, male_cm = NULL, male_rf = NULL, m = 0, p = 0,
                             gametes = NULL, male_gametes = NULL) {
  check_number(m, "m")
  check_number(p, "p")
  vectors <- Filter(Negate(is.null), list(
    cm = cm, rf = rf, male_cm = male_cm, male_rf = male_rf, gametes = gametes, male_gametes = male_gametes
  ))
  for (name in names(vectors)) {
    if (!is.numeric(vectors[[name]]) || anyNA(vectors[[name]])) fail(name, " must be numbers, none missing.")
  }
  ask("sd", options = c(lapply(vectors, plain_vector), list(m = m, p = p)))
}
