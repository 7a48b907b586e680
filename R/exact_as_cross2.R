#' An R/qtl cross for R/qtl2
#'
#' R/qtl2 has no type for lines such as F5 or BC1F5, and its \code{convert2cross2} refuses a \code{bcsft}
#' cross. This gives them the type that has the same genotypes, so that every call is kept, and names the
#' scheme in \code{$design}. Compute probabilities with \code{\link{exact_calc_genoprob}}, which follows that
#' scheme, and give them to \code{scan1}. R/qtl2's own \code{calc_genoprob} would follow the type.
#'
#' @param cross An R/qtl cross with a map in cM.
#' @return
#' A \code{cross2}. Numeric phenotypes are in \code{$pheno}, and the others in \code{$covar}.
#' @examples
#' data(multitrait, package = "qtl")
#' print(exact_as_cross2(multitrait)$crosstype)
#' @export
exact_as_cross2 <- function(cross) {
  if (inherits(cross, "cross2")) return(cross)
  cross <- checked_cross(cross)
  if (is_physical(maps_of(cross))) fail("R/qtl2 needs a map in cM. Get one from exact_impute() first.")
  lines <- line_ids(cross)
  if (anyDuplicated(lines)) fail("R/qtl2 needs distinct ids, and ", lines[anyDuplicated(lines)], " recurs.")
  traits <- cross$pheno[tolower(names(cross$pheno)) != "id"]
  rownames(traits) <- lines
  is_numeric <- vapply(traits, is.numeric, NA)
  parts <- list(
    pheno = if (any(is_numeric)) as.matrix(traits[is_numeric]),
    covar = if (!all(is_numeric)) traits[!is_numeric],
    pmap = if (!is.null(cross[["bp"]])) list(cross[["bp"]] / 1e6),
    is_female = structure(logical(length(lines)), names = lines),
    cross_info = matrix(0L, length(lines), 0, dimnames = list(lines, NULL)),
    alleles = c(attr(cross, "alleles"), "A", "B")[1:2]
  )
  cross$pheno <- data.frame(id = lines)
  cross2 <- structure(Filter(Negate(is.null), parts), class = c("cross2", "list"))
  like_input(structure(cross, cross2 = cross2))
}
