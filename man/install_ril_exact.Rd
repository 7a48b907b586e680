\name{install_ril_exact}
\alias{install_ril_exact}
\title{Set up the Python side}
\description{
  Makes a virtual environment under \code{tools::R_user_dir("rilexact", "data")} and installs
  ril-exact in it, from the sources that this package carries. pip downloads its dependencies.
  Run it once, and again after updating this package.
}
\usage{
install_ril_exact(python = NULL)
}
\arguments{
  \item{python}{A Python of version 3.11 or later, to make the environment afresh with. By
    default an existing environment is kept, and a new one is made with a Python on the
    \env{PATH}.}
}
\details{
  The package finds this environment by itself, unless \env{RETICULATE_PYTHON} is set or
  reticulate has already started another Python. To uninstall, delete the folder.
}
\value{
  The path of the environment's Python, invisibly.
}
\examples{
if (interactive() && !ril_exact_available()) install_ril_exact()
}
