#' Estimate interference, generation and error rates
#'
#' Maximises the likelihood over the model and the map, with the markers in their present order. Whatever
#' is given is held fixed. Each generation, \code{m} and \code{p} tried needs a chain, which takes up to a
#' few seconds to build, so give \code{m} and \code{p}, or \code{m = 0}, for a quick fit.
#'
#' @param error.prob The probability of a wrong call, below 0.5. \code{NULL} estimates it.
#' @param m,p Interference; see \link{rilexact-arguments}. \code{NULL} estimates it.
#' @param generation From 2 to 30, or \code{Inf}. \code{NULL} estimates it for \code{bcsft} and
#'   \code{f2}, or with \code{hets.blanked}; otherwise the cross's type decides.
#' @param het.miscalls Whether to estimate how often a heterozygote is called as a homozygote. Fully inbred
#'   lines are refused.
#' @param hets.blanked Whether heterozygotes were set to missing. A gap is then evidence of one, and the
#'   rate of other gaps is estimated.
#' @param error_prob As \code{error.prob}, under R/qtl2's name.
#' @param ... For R/qtl2, the further arguments of the R/qtl method. Printing ignores them.
#' @param file Where to save the model as JSON, replacing any file there.
#' @inheritParams rilexact-arguments
#' @return
#' A list of class \code{exact_fit}, which the other functions take as \code{model}.
#' \item{model}{A list of every parameter, under the names in the JSON file.}
#' \item{parameters}{A data frame with a row for each parameter estimated: \code{estimate}, the 95\%
#'   profile-likelihood interval from \code{low} to \code{high}, and a \code{remark} where the data cannot
#'   tell.}
#' \item{profile}{A data frame of the \code{loglik} at each \code{generation}, \code{m} and \code{p}
#'   tried.}
#' \item{loglik}{The natural log-likelihood of the fit.}
#' \item{map}{A \code{map} for \code{\link[qtl]{replace.map}}. Each chromosome starts where it did.
#'   For R/qtl2, a list to use as \code{gmap}.}
#' @seealso \code{\link{exact_compare_hmm}}
#' @examples
#' if (ril_exact_available()) {
#'   library(qtl)
#'   data(multitrait)
#'   cross <- subset(multitrait, chr = 4)
#'   fit <- exact_fit_model(cross, m = 0)
#'   print(fit)
#'   cross <- exact_calc_genoprob(replace.map(cross, fit$map), model = fit)
#' }
#' @export
exact_fit_model <- function(cross, ...) UseMethod("exact_fit_model")

#' @rdname exact_fit_model
#' @export
exact_fit_model.default <- function(cross, chr, error.prob = NULL, m = NULL, p = NULL, generation = NULL,
                                    accuracy = "standard", markov = FALSE,
                                    het.miscalls = FALSE, hets.blanked = FALSE, file = NULL,
                                    design = NULL, recurrent = NULL, ...) {
  take_dots(environment(), ...)
  cross <- checked_cross(cross, chr)
  model <- model_to_fit(cross, environment(), markov)
  check_flag(het.miscalls, "het.miscalls")
  options <- list(het_miscalls = het.miscalls, file = output_path(file, "file"))
  as_fit(ask("fit_model", cross_request(cross), model, options), cross)
}

#' @rdname exact_fit_model
#' @export
exact_fit_model.cross2 <- function(cross, chr, error_prob = NULL, ...) {
  with_qtl_names(exact_fit_model.default, cross, environment(), ...)
}

#' @param x A fit.
#' @param digits Significant digits to print.
#' @rdname exact_fit_model
#' @export
print.exact_fit <- function(x, digits = 3, ...) {
  model <- Filter(Negate(is.null), x[["model"]])
  if (!is.null(model[["design"]]) && model[["design"]] != "ril") model[["generation"]] <- NULL
  if (model[["markov"]]) model[c("m", "p", "accuracy")] <- NULL
  values <- vapply(model, format, "", digits = digits)
  length_cm <- sum(vapply(x$map, function(map) diff(range(map)), 0))
  writeLines(strwrap(paste("Model:", toString(paste0(names(values), "=", values))), exdent = 2))
  cat(sprintf("Log-likelihood %.2f, on a map of %.1f cM.\n", x$loglik, length_cm))
  if (nrow(x$parameters) > 0) {
    cat("\nEstimates with 95% intervals:\n")
    # Cell by cell, since a column holds both generations and small rates.
    shown <- x$parameters[c("estimate", "low", "high")]
    shown[] <- lapply(shown, function(column) vapply(column, format, "", digits = digits))
    print(shown)
    remarks <- paste0(rownames(x$parameters), ": ", x$parameters$remark, ".")
    writeLines(strwrap(remarks[nzchar(x$parameters$remark)], exdent = 2))
  }
  invisible(x)
}

# Python estimates what is NULL.
model_to_fit <- function(cross, frame, markov) {
  check_flag(frame$hets.blanked, "hets.blanked")
  model <- c(
    mget(c("generation", "m", "p", "accuracy", "design", "recurrent"), frame),
    list(error_rate = frame$error.prob, markov = markov, hets_blanked = frame$hets.blanked)
  )
  is_open <- inherits(cross, c("bcsft", "f2")) || frame$hets.blanked
  model <- if (is_open) with_open_design(model, cross) else with_design(model, cross)
  checked_model(model, estimable = c("generation", "m", "p", "error_rate"))
}

as_fit <- function(fit, cross) {
  maps <- Map(as_chromosome_map, fit$map, maps_of(cross))
  fit$map <- structure(maps, names = names(cross$geno), class = "map")
  if (!is.null(attr(cross, "cross2"))) fit$map <- as_cross2_map(fit$map)
  fit$parameters <- as_table(fit$parameters)
  fit$profile <- as_table(fit$profile)
  structure(fit, class = "exact_fit")
}

# A data frame from r_bridge/columns.py.
as_table <- function(table) {
  data.frame(table[["columns"]], row.names = table[["rows"]], check.names = FALSE)
}
