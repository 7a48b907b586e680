# Requests to the Python side (r_bridge/entry.py), and its answers.

# The value of one entry point. Its notes become messages and its error an R error.
# One that `follows` another in the same call adds to its findings, and repeats none.
ask <- function(entry, cross = NULL, model = NULL, options = NULL, follows = FALSE) {
  request <- list(
    entry = entry, version = own_version(), cross = cross, model = model, options = options,
    progress = isTRUE(getOption("rilexact.progress", interactive()))
  )
  response <- unserialize(transport()(serialize(request, NULL, xdr = FALSE, version = 2)))
  earlier <- if (follows) session$findings
  is_new <- function(finding) !finding$code %in% vapply(earlier, `[[`, "", "code")
  if (!entry %in% c("version", "read_model")) {
    session$findings <- c(earlier, Filter(is_new, response$findings))
  }
  for (note in response$notes) {
    if (is.character(note)) message(note) else if (is_new(note)) signal_finding(note)
  }
  if (!is.null(response$error)) {
    if (startsWith(response$error, "version mismatch")) fail(response$error, "\n", python_remedy())
    fail(response$error)
  }
  response$value
}

# Draws travel as bytes.
as_numbers <- function(values) {
  if (is.raw(values)) storage.mode(values) <- "integer"
  values
}

# An R/qtl cross, at its markers or on `grids` from lay_grids().
cross_request <- function(cross, grids = NULL) {
  geno <- lapply(seq_along(cross$geno), function(i) {
    chromosome <- cross$geno[[i]]
    grid <- if (is.null(grids)) list(map = chromosome$map) else grids[[i]]
    chromosome_request(chromosome$data, grid$map, grid$at)
  })
  names(geno) <- enc2utf8(names(cross$geno))
  list(
    type = coding_type(cross), lines = enc2utf8(line_ids(cross)), geno = geno,
    bp = if (is.numeric(cross[["bp"]])) plain_vector(cross[["bp"]]), evidence = cross[["evidence"]],
    known = cross[["known"]]
  )
}

# `at` places the columns of `data` in `map`; NULL if they are the same.
chromosome_request <- function(data, map, at = NULL) {
  list(data = only_attributes(data, "dim"), map = plain_vector(map), at = at)
}

# Taken from R's generator, so that set.seed() governs Python's draws.
next_seed <- function() sample.int(.Machine$integer.max, 1)

# Python reads no attributes but names and dimensions.
plain_vector <- function(x) {
  x <- only_attributes(x, "names")
  if (!is.null(names(x))) names(x) <- enc2utf8(names(x))
  x
}

only_attributes <- function(x, kept) {
  attributes(x) <- attributes(x)[intersect(kept, names(attributes(x)))]
  x
}

own_version <- function() unname(getNamespaceVersion("rilexact"))
