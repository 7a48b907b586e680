# Write man/ and NAMESPACE from the comments in R/. With --check, only fail if they are stale.
generated <- function(root) {
  paths <- c("NAMESPACE", file.path("man", list.files(file.path(root, "man"))))
  sapply(paths, function(path) readLines(file.path(root, path)), simplify = FALSE)
}

copy <- file.path(tempdir(), "rilexact")
dir.create(copy)
invisible(file.copy(c("DESCRIPTION", "R"), copy, recursive = TRUE))
options(warn = 2)
suppressMessages(roxygen2::roxygenise(copy, load_code = "source"))
old <- generated(".")
new <- generated(copy)
stale <- Filter(function(path) !identical(old[[path]], new[[path]]), union(names(old), names(new)))

if (!"--check" %in% commandArgs(TRUE)) {
  for (path in stale) if (is.null(new[[path]])) unlink(path) else writeLines(new[[path]], path)
} else if (length(stale)) {
  message("Out of date: ", toString(stale), ". Run `make man`.")
  quit(status = 1)
}
