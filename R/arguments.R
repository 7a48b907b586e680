# Checks of arguments that several functions share. The model's ranges are checked in Python.

fail <- function(...) stop(..., call. = FALSE)

check_number <- function(x, name, finite = TRUE) {
  is_number <- is.numeric(x) && length(x) == 1 && !is.na(x)
  if (!is_number || x < 0 || (finite && !is.finite(x))) fail(name, " must be one number, 0 or more.")
}

check_count <- function(x, name, least) {
  is_number <- is.numeric(x) && length(x) == 1 && is.finite(x)
  if (!is_number || x < least || x %% 1 != 0) fail(name, " must be a whole number, ", least, " or more.")
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) fail(name, " must be TRUE or FALSE.")
}

# Dots would swallow a misspelt argument. They may hold only the error probability in its other spelling,
# which is then given to the function whose `frame` this is.
take_dots <- function(frame, ...) {
  if (...length() == 0) return()
  spellings <- c("error.prob", "error_prob")
  own <- intersect(spellings, ls(frame))
  given <- substitute(list(...))
  if (!identical(names(given)[-1], setdiff(spellings, own))) {
    given <- sub("^list", "", deparse1(given))
    fail("Unused argument ", given, ". The function's help lists those that this kind of cross takes.")
  }
  if (was_given(own, frame)) fail("Give error.prob or error_prob, not both.")
  assign(own, ..1, frame)
}

# With R/qtl's floor.
error_rate <- function(error.prob) {
  check_number(error.prob, "The error probability")
  if (error.prob >= 0.5) fail("The error probability must be below 0.5; 0.01 means 1%.")
  max(error.prob, 1e-50)
}

check_probability <- function(x, name) {
  check_number(x, name)
  if (x > 1) fail(name, " must be at most 1.")
}

was_given <- function(name, frame) !eval(call("missing", as.name(name)), frame)

is_text <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

checked_text <- function(x, name) {
  if (is.null(x)) return(NULL)
  if (!is_text(x)) fail(name, " must be one string, or NULL.")
  enc2utf8(x)
}

# Checked before the work, so that a mistyped folder does not cost a long fit.
output_path <- function(path, name) {
  if (is.null(path)) return(NULL)
  if (!is_text(path)) fail(name, " must be the path of one file, or NULL.")
  path <- path.expand(path)
  if (dir.exists(path)) fail(name, " must name a file, and ", path, " is a folder.")
  if (!dir.exists(dirname(path))) fail("Cannot write ", path, ": there is no folder ", dirname(path), ".")
  if (file.access(dirname(path), 2) != 0) fail("Cannot write ", path, ": its folder is read-only.")
  enc2utf8(path)
}
