#' Set up the Python side
#'
#' Makes a virtual environment under \code{tools::R_user_dir("rilexact", "data")} and installs ril-exact in
#' it, from the sources that this package carries. pip downloads its dependencies, as wheels where there are
#' any. It then compiles for this processor. Run it once, and again after updating this package.
#'
#' @details
#' An existing environment is kept if it works. Otherwise each Python on the \env{PATH} is tried in turn, and
#' if none will do, the error gives the reason for each.
#'
#' The package finds this environment by itself, unless \env{RETICULATE_PYTHON} is set or reticulate has
#' already started another Python. To uninstall, delete the folder.
#' @param python A Python of version 3.11 or later, to make the environment afresh with.
#' @param into A Python to install into, in place of this package's own environment: the one that
#'   \env{RETICULATE_PYTHON} names, for example.
#' @return
#' The path of the Python that now has ril-exact, invisibly.
#' @examples
#' if (interactive() && !ril_exact_available()) install_ril_exact()
#' @export
install_ril_exact <- function(python = NULL, into = NULL) {
  if (!is.null(python) && !is.null(into)) fail("Give python or into, not both.")
  sources <- write_python_sources(tempfile("ril-exact"))
  on.exit(unlink(sources, recursive = TRUE))
  if (!is.null(into)) {
    install_into(path.expand(into), sources)
  } else if (is.null(python) && is.null(unfitness(own_python()))) {
    update_environment(sources)
  } else {
    create_environment(python, sources)
  }
  target <- if (is.null(into)) own_python() else path.expand(into)
  compile_kernels(target)
  message("Installed ril-exact ", own_version(), " for ", target, ".")
  note_next_step(is_own = is.null(into))
  invisible(target)
}

# A failure here costs only time, since each kernel is otherwise compiled when it is first needed.
compile_kernels <- function(python) {
  message("Compiling for this processor, which takes some seconds.")
  fault <- python_fault(python, c("-m", "r_bridge.warm_up"))
  if (!is.null(fault)) message("Compiling failed, and will be tried again on first use:\n", fault)
}

install_into <- function(python, sources) {
  fault <- unfitness(python)
  if (is.null(fault)) fault <- pip_fault(python, sources)
  if (!is.null(fault)) fail("Could not install ril-exact into ", python, ":\n", fault)
}

note_next_step <- function(is_own) {
  if (is_own && nzchar(chosen_python())) {
    message("RETICULATE_PYTHON takes precedence: unset it and restart R to use this installation.")
  } else if (isNamespaceLoaded("reticulate") && reticulate::py_available()) {
    message("Restart R to use it: this session has already started a Python.")
  }
}

# A working installation is not given up because an update failed.
update_environment <- function(sources) {
  fault <- pip_fault(own_python(), sources)
  if (is.null(fault)) return()
  fail(
    "Could not update ", own_environment(), ":\n", fault,
    "\nTo make it afresh, run install_ril_exact(python = \"/path/to/python\")."
  )
}

create_environment <- function(given, sources) {
  faults <- character()
  for (python in if (is.null(given)) pythons_on_path() else Filter(nzchar, Sys.which(path.expand(given)))) {
    fault <- unfitness(python)
    if (is.null(fault)) fault <- environment_fault(python, sources)
    if (is.null(fault)) return()
    faults <- c(faults, paste0("\n", python, ":\n", fault))
    if (is_offline(fault)) break
  }
  fail(
    if (length(faults) == 0) "Found no Python 3.11 or later " else "Could not install with the Python ",
    if (is.null(given)) "on the PATH" else paste("at", given), ".", faults,
    "\nTo name a Python, run install_ril_exact(python = \"/path/to/python\")."
  )
}

environment_fault <- function(python, sources) {
  message("Making an environment with ", python, ".")
  fault <- python_fault(python, c("-m", "venv", "--clear", own_environment()))
  if (is.null(fault)) fault <- pip_fault(own_python(), sources)
  # A half-made environment would be taken for a working one.
  if (!is.null(fault)) unlink(own_environment(), recursive = TRUE)
  fault
}

pip_fault <- function(python, sources) {
  message("Installing ril-exact and what it needs, which takes a minute or two.")
  fault <- python_fault(python, c("-m", "pip", "install", "--prefer-binary", "--no-compile", sources))
  if (is.null(fault)) return(python_fault(python, c("-c", "import r_bridge.entry")))
  paste0(fault, if (is_offline(fault)) "\npip cannot reach a package index. Check the network and any proxy.")
}

# No other Python would do better.
is_offline <- function(fault) grepl("NewConnectionError|ProxyError|NameResolutionError|ConnectTimeout", fault)
