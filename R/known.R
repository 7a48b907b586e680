# What a cross carries in `$known`: the `record` that the Python side reads (ril_exact/io/_record), whether
# that `has_trust`, and its `error_rate`. It goes by the names of lines and markers, so R/qtl may subset
# the cross freely.

has_record <- function(cross) !is.null(cross[["known"]])

has_trust <- function(cross) isTRUE(cross[["known"]][["has_trust"]])

# With the sites and lines judged, A and B put right, and a map in cM, as a grid and any scan on it need.
with_learned <- function(cross, model) {
  parts <- ask("judge", cross_request(cross), model)
  was_physical <- is_physical(maps_of(cross))
  for (i in seq_along(cross$geno)) {
    cross$geno[[i]]$data[] <- parts$geno[[i]]$data
    if (was_physical) cross$geno[[i]]$map[] <- parts$geno[[i]]$map
  }
  if (was_physical) message("The cross now has the estimated map in cM, and its base pairs in $bp.")
  if (parts$is_estimated) cross <- with_type(cross, parts, FALSE)
  without_results(with_carried(cross, parts))
}

used_error_rate <- function(cross, model) {
  c(model[["error_rate"]], cross[["known"]][["error_rate"]], 1e-4)[[1]]
}

needs_learning <- function(cross, model) is.null(model[["error_rate"]]) && !has_trust(cross)

with_carried <- function(cross, parts) {
  for (name in c("bp", "evidence", "known")) cross[[name]] <- parts[[name]]
  cross
}

without_trust <- function(cross, keep_model) {
  if (!has_record(cross)) return(cross)
  options <- list(keep_model = keep_model)
  cross$known <- ask("forget", unclass(cross)["known"], options = options, follows = TRUE)
  cross
}
