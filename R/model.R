# The model that a call asks for, under the names of Python's Model.
# Lists are read with [[ here: $m would also match markov or missing_rate.

model_parameters <- c(
  "generation", "m", "p", "error_rate", "sex_ratio", "accuracy", "markov",
  "het_miscall_rate", "hets_blanked", "missing_rate", "design", "map_function", "recurrent"
)

# `frame` is that of an exact_* function. Each parameter comes from the first of: the call, its `model`,
# the model that the cross carries, the function's default, and the cross's type.
model_request <- function(cross, frame, estimates_error = FALSE, estimates_generation = FALSE) {
  is_qtl2 <- "error_prob" %in% ls(frame)
  arguments <- c(
    generation = "generation", m = "m", p = "p", error_rate = if (is_qtl2) "error_prob" else "error.prob",
    accuracy = "accuracy", markov = "markov"
  )
  # Python fills these, from the cross or with the same defaults.
  carried <- if (has_record(cross)) c("m", "p", "error_rate")
  model <- with_arguments(supplied_model(frame[["model"]]), frame, arguments, carried)
  model <- if (estimates_generation) with_open_design(model, cross) else with_design(model, cross)
  # The Markov model has one map for both sexes, and there is no argument to reset the ratio with.
  if (isTRUE(model[["markov"]])) model[["sex_ratio"]] <- NULL
  model <- with_map_function(model, frame, if (is_qtl2) "map_function" else "map.function")
  checked_model(model, estimable = c("generation", carried, if (estimates_error) "error_rate"))
}

# The defaults of the parameters in `open` are left out.
with_arguments <- function(model, frame, arguments, open) {
  model <- with_scheme_arguments(model, frame)
  for (name in names(arguments)) {
    if (was_given(arguments[[name]], frame) || (is.null(model[[name]]) && !name %in% open)) {
      model[name] <- list(frame[[arguments[[name]]]])
    }
  }
  model
}

# A design and a generation go together, so either overrides both.
with_scheme_arguments <- function(model, frame) {
  if (was_given("generation", frame)) model[c("design", "recurrent")] <- NULL
  if (!is.null(frame[["design"]])) model[c("generation", "recurrent")] <- NULL
  for (name in c("design", "recurrent")) if (!is.null(frame[[name]])) model[[name]] <- frame[[name]]
  model
}

# For the functions that give genotypes on a map. Given base pairs, or a cross that this package has read
# or made, they learn as the command line does.
model_for_genotypes <- function(cross, frame) {
  argument <- intersect(c("error.prob", "error_prob"), ls(frame))
  is_default <- !was_given(argument, frame) && is.null(frame[["model"]])
  learns <- is_default || (is.null(frame[[argument]]) && is.null(frame[["model"]]))
  model <- if (learns) model_to_learn(cross, frame) else model_request(cross, frame, estimates_error = TRUE)
  if (is_default && is_physical(maps_of(cross))) model["error_rate"] <- list(NULL)
  model
}

# For the functions that learn from raw calls.
model_to_learn <- function(cross, frame) {
  model_request(cross, frame, TRUE, isTRUE(attr(cross, "guessed.generation")) && !inherits(cross, "riself"))
}

# The exact model's m and p imply a map function of their own.
with_map_function <- function(model, frame, argument) {
  is_given <- argument %in% ls(frame) && was_given(argument, frame)
  if (is_given) {
    model[["map_function"]] <- match.arg(frame[[argument]], c("haldane", "kosambi", "c-f", "morgan"))
  }
  if (isTRUE(model[["markov"]])) return(model)
  if (is_given && model[["map_function"]] != "haldane") {
    warning(
      "The map function \"", model[["map_function"]], "\" has no effect: m and p set the crossover ",
      "interference. It applies with markov = TRUE.",
      call. = FALSE
    )
  }
  model[["map_function"]] <- NULL
  model
}

# Parameters named in `estimable` may be NULL.
checked_model <- function(model, estimable) {
  is_set <- function(name) !name %in% estimable || !is.null(model[[name]])
  if (is_set("m")) check_number(model[["m"]], "m")
  if (is_set("p")) check_number(model[["p"]], "p")
  if (is_set("generation")) check_number(model[["generation"]], "generation", finite = FALSE)
  if (is_set("error_rate")) model[["error_rate"]] <- error_rate(model[["error_rate"]])
  check_flag(model[["markov"]], "markov")
  for (name in c("design", "recurrent")) model[[name]] <- checked_text(model[[name]], name)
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
