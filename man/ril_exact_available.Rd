\name{ril_exact_available}
\alias{ril_exact_available}
\title{Is the Python side there?}
\description{
  Starts Python, if need be, and checks that it has the version of ril-exact that this package
  needs. If not, any other function's error says what to run.
}
\usage{
ril_exact_available()
}
\value{
  \code{TRUE} or \code{FALSE}.
}
\examples{
ril_exact_available()
}
