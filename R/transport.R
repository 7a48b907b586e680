# Finding the Python side. A transport takes a raw vector to it and brings one back.

session <- new.env(parent = emptyenv())

#' Is the Python side there?
#'
#' Starts Python, if need be, and checks that it has the version of ril-exact that this package needs. If
#' not, any other function's error says what to run.
#'
#' @return
#' \code{TRUE} or \code{FALSE}.
#' @examples
#' ril_exact_available()
#' @export
ril_exact_available <- function() {
  tryCatch(identical(ask("version"), own_version()), error = function(fault) FALSE)
}

# The rpy2 session supplies its own.
transport <- function() {
  supplied <- getOption("rilexact.transport")
  if (!is.null(supplied)) return(supplied)
  if (is.null(session$transport)) session$transport <- reticulate_transport()
  session$transport
}

reticulate_transport <- function() {
  # Otherwise a reticulate that finds no Python downloads one, which lacks ril-exact too.
  switches <- c(RETICULATE_MINICONDA_ENABLED = "FALSE", RETICULATE_USE_MANAGED_VENV = "no")
  unset <- !nzchar(Sys.getenv(names(switches)))
  with_variables(c(switches[unset], own_libraries_first()), started_transport())
}

started_transport <- function() {
  # Read first, because starting Python may set it.
  if (!reticulate::py_available()) session$chosen <- Sys.getenv("RETICULATE_PYTHON")
  tryCatch({
    if (!reticulate::py_available() && !nzchar(chosen_python()) && file.exists(own_python())) {
      reticulate::use_virtualenv(own_environment(), required = TRUE)
    }
    reticulate::import("r_bridge.entry")$call
  }, error = function(fault) {
    fail("The Python side of rilexact did not load: ", trimws(conditionMessage(fault)), "\n", python_remedy())
  })
}

chosen_python <- function() {
  if (is.null(session$chosen)) Sys.getenv("RETICULATE_PYTHON") else session$chosen
}

python_remedy <- function() {
  if (!is.null(getOption("rilexact.transport"))) {
    return("Start the session again, without loading a separately installed rilexact first.")
  }
  if (!nzchar(chosen_python())) return("Run rilexact::install_ril_exact(), then restart R.")
  paste0(
    "RETICULATE_PYTHON is set. Either unset it and run rilexact::install_ril_exact(), or run\n  ",
    "rilexact::install_ril_exact(into = ", deparse(chosen_python()), ")\nThen restart R."
  )
}
