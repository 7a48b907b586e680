#' Fit several families on one map
#'
#' Reads the lines of several families from one genotype file and fits them together: one map, the parents'
#' alleles, and which sites and lines to trust. It gives what a joint QTL scan needs, and a cross for each
#' family.
#'
#' @param pedigree A data frame, or the path of a table, with the columns \code{line}, \code{parent_a} and
#'   \code{parent_b}, and perhaps \code{scheme} and \code{family}. PLINK's .fam serves too.
#' @param parent.genotypes The path of a VCF of the parents, which tells their alleles better than thin reads.
#' @param step The cM between the positions of \code{$probs}, or 0 for the markers themselves.
#' @param min.prob In \code{$crosses}, a genotype that is less probable than this is \code{NA}.
#' @param build \code{"no"} keeps the file's order of the markers. \code{"anchored"} corrects that order, and
#'   \code{"from calls"} makes a consensus map without it.
#' @param html Where to write a self-contained report with plots, replacing any file there.
#' @param error.prob The probability of a wrong call, below 0.5. \code{NULL} learns it for each site.
#' @param design A scheme for all families, such as \code{"F5"}, in place of the pedigree's.
#' @inheritParams exact_read_cross
#' @inheritParams rilexact-arguments
#' @return
#' A list of class \code{exact_population}:
#' \describe{
#'   \item{\code{probs}, \code{map}}{The founders' allele probabilities and their positions, as R/qtl2's
#'     \code{scan1} and \code{find_peaks} take them.}
#'   \item{\code{pheno}, \code{covar}}{A matrix of the numeric phenotypes, and one that marks each family but
#'     the first, for \code{scan1}'s \code{addcovar}.}
#'   \item{\code{crosses}}{An R/qtl cross for each family, on the shared map. A is the family's first parent.
#'     A line that other parents fit is in their family.}
#'   \item{\code{families}, \code{lines}, \code{sites}, \code{findings}}{Tables of what was learned.}
#' }
#' @examples
#' if (ril_exact_available()) {
#'   file <- tempfile(fileext = ".csv")
#'   writeLines(c(
#'     "marker,chr,cM,P0,P1,P2,a1,a2,b1,b2", "m1,1,0,0,2,2,0,2,2,0", "m2,1,4,0,2,0,0,2,0,0",
#'     "m3,1,8,0,0,2,0,0,2,0"
#'   ), file)
#'   pedigree <- data.frame(line = c("a1", "a2", "b1", "b2"), parent_a = "P0")
#'   pedigree$parent_b <- c("P1", "P1", "P2", "P2")
#'   print(exact_fit_population(file, pedigree, design = "F6"))
#' }
#' @export
exact_fit_population <- function(file, pedigree, phenotypes = NULL, map = NULL, parent.genotypes = NULL,
                                 step = 1, min.prob = 0.95, build = c("no", "anchored", "from calls"),
                                 html = NULL, error.prob = NULL, m = 4, p = 0.1, design = NULL,
                                 recurrent = NULL, accuracy = "standard", markov = FALSE,
                                 genotypes = NULL, na.strings = NULL, positions = NULL, markers.in = NULL,
                                 format = NULL, sheet = NULL, encoding = NULL, hard.calls = FALSE,
                                 rename = NULL, keep.lines = NULL, drop.lines = NULL, keep.markers = NULL,
                                 drop.markers = NULL, keep.chr = NULL, drop.chr = NULL) {
  if (!is_text(pedigree) && !is.data.frame(pedigree)) fail("pedigree must be a data frame or a path.")
  texts <- list(
    map = map, phenotypes = phenotypes, parent_genotypes = parent.genotypes,
    positions = positions, markers_in = markers.in, format = format, sheet = sheet, encoding = encoding
  )
  for (name in names(texts)) checked_text(texts[[name]], name)
  check_number(step, "step")
  check_probability(min.prob, "min.prob")
  check_flag(hard.calls, "hard.calls")
  model <- checked_model(list(
    error_rate = error.prob, m = m, p = p, design = design, recurrent = recurrent, accuracy = accuracy,
    markov = markov
  ), c("generation", "error_rate"))
  lists <- c(sample_options(environment()), list(genotypes = genotypes, missing_codes = na.strings))
  options <- c(lapply(c(texts, lists), as_utf8), list(
    pedigree = if (is.data.frame(pedigree)) lapply(pedigree, as_utf8) else as_utf8(pedigree),
    step = step, threshold = min.prob, html = output_path(html, "html"), hard_calls = hard.calls,
    anchor = switch(match.arg(build), anchored = TRUE, "from calls" = FALSE)
  ))
  new_population(ask("fit_population", model = model, options = options))
}

new_population <- function(parts) {
  probs <- Map(
    function(values, map) structure(values, dimnames = list(parts$lines, parts$founders, names(map))),
    parts$probs, parts$map
  )
  traits <- Filter(is.numeric, parts$pheno$columns)
  family <- factor(parts$family, unique(parts$family))
  population <- list(
    probs = structure(
      probs,
      crosstype = paste0("genril", length(parts$founders)), is_x_chr = no_sex_chromosomes(probs),
      alleles = parts$founders, alleleprobs = TRUE, class = c("calc_genoprob", "list")
    ),
    map = as_cross2_map(parts$map),
    pheno = by_line(as.numeric(unlist(traits)), parts$lines, names(traits)),
    covar = by_line(as.numeric(outer(family, levels(family)[-1], "==")), parts$lines, levels(family)[-1]),
    crosses = lapply(parts$crosses, new_cross)
  )
  tables <- c(lapply(parts$tables, as_table), list(findings = exact_findings()))
  structure(c(population, tables), class = "exact_population")
}

by_line <- function(values, lines, columns) matrix(values, length(lines), dimnames = list(lines, columns))

#' @export
print.exact_population <- function(x, ...) {
  length_cm <- sum(vapply(x$map, function(map) diff(range(map)), 0))
  cat(sprintf("%d lines in %d families, on a map of %.0f cM\n", nrow(x$pheno), nrow(x$families), length_cm))
  print(x$families)
  invisible(x)
}
