# Finding and running Pythons.

own_environment <- function() path.expand(file.path(tools::R_user_dir("rilexact", "data"), "venv"))

own_python <- function() {
  file.path(own_environment(), if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
}

# Evaluates `code` with environment variables set, or unset where they are NA.
with_variables <- function(values, code) {
  set <- function(values) {
    Sys.unsetenv(names(values)[is.na(values)])
    if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
  }
  before <- Sys.getenv(names(values), NA, names = TRUE)
  on.exit(set(before))
  set(values)
  code
}

# R puts the system's library folder first. A Python from pyenv would then load the system's libpython in
# place of its own, and lose ssl. The loader searches those folders last in any case.
own_libraries_first <- function() {
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  kept <- folders[!grepl("^(/usr)?/lib(32|64)?(/[^/]+-linux-gnu[^/]*)?/?$", folders)]
  c(LD_LIBRARY_PATH = if (length(kept) > 0) paste(kept, collapse = ":") else NA)
}

# NULL if it succeeds, and otherwise the end of what it printed.
python_fault <- function(python, arguments) {
  log <- tempfile()
  on.exit(unlink(log))
  variables <- c(own_libraries_first(), PYTHONHOME = NA, PYTHONPATH = NA)
  status <- suppressWarnings(with_variables(variables, system2(python, shQuote(arguments), log, log)))
  if (status == 0) return(NULL)
  lines <- if (file.exists(log)) readLines(log, warn = FALSE)
  lines <- lines[nzchar(trimws(lines)) & !startsWith(lines, "[notice]")]
  if (length(lines) == 0) return("It did not run.")
  # pip names a network fault early, and ends with the package that it could not find.
  is_shown <- seq_along(lines) > length(lines) - 8 | seq_along(lines) %in% which(is_offline(lines))[1]
  paste(lines[is_shown], collapse = "\n")
}

# Why this Python will not do, or NULL.
unfitness <- function(python) {
  python_fault(python, c("-c", paste(
    "import sys;",
    "sys.version_info < (3, 11) and sys.exit('It is Python %d.%d; 3.11 is needed.' % sys.version_info[:2]);",
    "import ssl, ctypes"
  )))
}

# Every one on the PATH, and not only the first of each name.
pythons_on_path <- function() {
  names <- c("python3", "python", paste0("python3.", 14:11), if (.Platform$OS.type == "windows") "py")
  if (.Platform$OS.type == "windows") names <- c(paste0(names, ".exe"), "python.bat")
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  paths <- as.vector(outer(names, folders, function(name, folder) file.path(folder, name)))
  paths <- paths[file.exists(paths) & !dir.exists(paths)]
  paths[!duplicated(normalizePath(paths, mustWork = FALSE))]
}
