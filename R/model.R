# The model that a call asks for, under the names of Python's Model.
# Lists are read with [[ here: $m would also match markov or missing_rate.

model_parameters <- c(
  "generation", "m", "p", "error_rate", "sex_ratio", "accuracy", "markov",
  "het_miscall_rate", "hets_blanked", "missing_rate"
)

# `frame` is that of an exact_* function. Each parameter comes from the first of: the call, its `model`,
# and the function's default.
model_request <- function(cross, frame, error_argument = "error.prob", estimates_error = FALSE) {
  arguments <- c(
    generation = "generation", m = "m", p = "p", error_rate = error_argument,
    accuracy = "accuracy", markov = "markov"
  )
  model <- supplied_model(frame[["model"]])
  for (name in names(arguments)) {
    is_given <- !eval(call("missing", as.name(arguments[[name]])), frame)
    if (is_given || is.null(model[[name]])) model[name] <- list(frame[[arguments[[name]]]])
  }
  if (is.null(model[["generation"]])) {
    model[["generation"]] <- if (inherits(cross, "bcsft")) attr(cross, "scheme")[[2]] else Inf
  }
  # The Markov model has one map for both sexes, and there is no argument to reset the ratio with.
  if (isTRUE(model[["markov"]])) model[["sex_ratio"]] <- NULL
  checked_model(model, estimable = if (estimates_error) "error_rate")
}

# Parameters named in `estimable` may be NULL.
checked_model <- function(model, estimable) {
  is_set <- function(name) !name %in% estimable || !is.null(model[[name]])
  if (is_set("m")) check_number(model[["m"]], "m")
  if (is_set("p")) check_number(model[["p"]], "p")
  if (is_set("generation")) check_number(model[["generation"]], "generation", finite = FALSE)
  if (is_set("error_rate")) model[["error_rate"]] <- error_rate(model[["error_rate"]])
  check_flag(model[["markov"]], "markov")
  if (!is_text(model[["accuracy"]])) fail("accuracy must be \"standard\" or \"high\".")
  model[["accuracy"]] <- enc2utf8(model[["accuracy"]])
  model
}

# The parameters in a `model` argument, as a list.
supplied_model <- function(model) {
  if (is.null(model)) return(list())
  if (is_text(model)) return(ask("read_model", options = list(path = enc2utf8(path.expand(model)))))
  if (inherits(model, c("exact_fit", "exact_comparison"))) model <- model[["model"]]
  if (!is_named_list(model)) {
    fail("model must be a fit from exact_fit_model(), its $model, or the path of a saved model.")
  }
  for (name in names(model)) check_parameter(model[[name]], name)
  model
}

is_named_list <- function(x) is.list(x) && !is.object(x) && !is.null(names(x)) && !anyDuplicated(names(x))

check_parameter <- function(value, name) {
  if (!name %in% model_parameters) {
    fail("model has the unknown parameter \"", name, "\". Use ", toString(model_parameters), ".")
  }
  is_one <- is.atomic(value) && !is.object(value) && length(value) == 1 && !is.na(value)
  if (!is.null(value) && !is_one) fail("The model's ", name, " must be one value.")
}
