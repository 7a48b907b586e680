#' Set up the Python side
#'
#' Makes a virtual environment under \code{tools::R_user_dir("rilexact", "data")} and installs ril-exact in
#' it, from the sources that this package carries. pip downloads its dependencies. Run it once, and again
#' after updating this package.
#'
#' @details
#' The package finds this environment by itself, unless \env{RETICULATE_PYTHON} is set or reticulate has
#' already started another Python. To uninstall, delete the folder.
#' @param python A Python of version 3.11 or later, to make the environment afresh with. By default an
#'   existing environment is kept, and a new one is made with a Python on the \env{PATH}.
#' @return
#' The path of the environment's Python, invisibly.
#' @examples
#' if (interactive() && !ril_exact_available()) install_ril_exact()
#' @export
install_ril_exact <- function(python = NULL) {
  if (!nzchar(python_sources())) {
    fail("This copy of rilexact carries no Python sources. Install it with R CMD INSTALL.")
  }
  if (!is.null(python) || !file.exists(own_python())) create_environment(find_python(python))
  if (system2(own_python(), c("-m", "pip", "install", shQuote(python_sources()))) != 0) {
    fail("pip could not install ril-exact; its output is above. It needs to reach a package index.")
  }
  message("Installed ril-exact ", own_version(), " in ", own_environment(), ".")
  if (nzchar(chosen_python())) {
    message("RETICULATE_PYTHON takes precedence: unset it and restart R to use this installation.")
  } else if (isNamespaceLoaded("reticulate") && reticulate::py_available()) {
    message("Restart R to use it: this session has already started a Python.")
  }
  invisible(own_python())
}

python_sources <- function() system.file("python", package = "rilexact")

own_environment <- function() path.expand(file.path(tools::R_user_dir("rilexact", "data"), "venv"))

own_python <- function() {
  file.path(own_environment(), if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
}

create_environment <- function(python) {
  if (system2(python, c("-m", "venv", "--clear", shQuote(own_environment()))) != 0) {
    # A half-made environment would be taken for a working one.
    unlink(own_environment(), recursive = TRUE)
    fail(python, " could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
  }
}

find_python <- function(given) {
  names <- if (is.null(given)) c("python3", "python", paste0("python3.", 14:11)) else path.expand(given)
  is_recent <- c("-c", shQuote("import sys; sys.exit(sys.version_info < (3, 11))"))
  for (python in Filter(nzchar, Sys.which(names))) {
    if (system2(python, is_recent, stdout = FALSE, stderr = FALSE) == 0) return(python)
  }
  fail(
    "Found no Python 3.11 or later ", if (is.null(given)) "on the PATH" else paste("at", given),
    ". Install one, then run install_ril_exact(python = \"/path/to/python\")."
  )
}
