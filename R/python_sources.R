# The Python sources travel inside the installed package, so installing it needs no shell.

# R evaluates this in the source folder when it installs the package, and keeps the value.
# The R files go too, because the wheel carries them for the rpy2 session.
python_files <- local({
  if (file.exists("pyproject.toml")) {
    paths <- list.files(c("ril_exact", "r_bridge", "R", "man"), recursive = TRUE, full.names = TRUE)
    paths <- c("pyproject.toml", "README.md", "LICENSE", "DESCRIPTION", "NAMESPACE", paths)
    paths <- paths[!grepl("__pycache__", paths, fixed = TRUE)]
    sapply(paths, function(path) readBin(path, "raw", file.size(path)), simplify = FALSE)
  }
})

write_python_sources <- function(folder) {
  if (is.null(python_files)) {
    fail("This copy of rilexact carries no Python sources. Install it from its repository.")
  }
  for (name in names(python_files)) {
    dir.create(dirname(file.path(folder, name)), showWarnings = FALSE, recursive = TRUE)
    writeBin(python_files[[name]], file.path(folder, name))
  }
  folder
}
