#' Read a cross from any usual genotype file
#'
#' Reads VCF, HapMap, PLINK, array and KASP exports, spreadsheets, and the files of R/qtl, R/qtl2, JoinMap,
#' MapMaker, MSTmap and QTL IciMapping. The format and the codes are detected, and checked against linked
#' markers. Where a file is ambiguous, the error names the argument to give.
#'
#' @param file The path of the genotype file. Several are read as one population, in which samples of one name
#'   are checked against each other and pooled.
#' @param parents The names of the two samples that are parents A and B, or of the recurrent parent
#'   alone. They are not kept among the lines. \code{"P1a+P1b"} pools two samples of one parent.
#' @param map,phenotypes Paths of further tables, or \code{"FILE#SHEET"} in a workbook.
#' @param genotypes The codes for AA, AB and BB, or for AA and BB.
#' @param na.strings Further codes for a missing call.
#' @param crosstype \code{"riself"}, \code{"f2"}, \code{"dh"} or \code{"bc"}. By default it is the one that
#'   the file declares, or else follows from the heterozygosity.
#' @param F.gen For selfed lines with heterozygotes, their generation. It gives a \code{bcsft} cross.
#' @param design Any scheme as breeders write it, such as \code{"BC1F5"} or \code{"BC2DH"}, in place of those
#'   two. By default, backcrosses are inferred from the calls.
#' @inheritParams rilexact-arguments
#' @param columns The headings of columns by their role, as in \code{c(chr = "LG", cm = "posi")}. The roles
#'   are \code{marker}, \code{line}, \code{chr}, \code{cm}, \code{bp}, \code{mb} and \code{call}.
#' @param positions \code{"cm"}, \code{"bp"} or \code{"mb"}.
#' @param markers.in \code{"rows"} or \code{"columns"}, for a plain matrix.
#' @param format,sheet,encoding These override what is detected.
#' @param hard.calls Whether to use a VCF's GT alone, and not its likelihoods or read counts.
#' @param read.error.rate The probability that one read shows the other allele.
#' @param masked.as.missing Whether to ignore the reads behind a VCF's missing GT.
#' @param rename The path of a sample sheet with the samples' names and new ones, or the new names with the
#'   old as their \code{names}.
#' @param keep.lines,drop.lines,keep.markers,drop.markers,keep.chr,drop.chr Names, patterns such as
#'   \code{"blank*"}, or the paths of lists. A chromosome may be cut to a region, as in \code{"2:10-25Mb"}.
#' @return
#' An R/qtl cross, with the lines' names as its last phenotype, \code{id}. Its map is in base pairs if the
#' file has no cM; any base pairs are also in \code{$bp}. A scheme that R/qtl has no type for is in
#' \code{$design}.
#'
#' A VCF's likelihoods and read counts are kept in \code{$evidence}, at 20 bytes a call. This package's
#' functions use them in place of the calls, except where you have changed a call. They last through
#' \code{subset} and \code{saveRDS}, but not through R/qtl's \code{clean}.
#' @examples
#' if (ril_exact_available()) {
#'   file <- tempfile(fileext = ".csv")
#'   writeLines(c("marker,chr,cM,RIL1,RIL2,RIL3", "a,1,0,0,2,2", "b,1,8,0,-1,2"), file)
#'   print(qtl::pull.geno(exact_read_cross(file)))
#' }
#' @export
exact_read_cross <- function(file, parents = NULL, map = NULL, phenotypes = NULL, genotypes = NULL,
                             na.strings = NULL, crosstype = NULL, F.gen = NULL, # nolint: object_name_linter.
                             columns = NULL, positions = NULL, markers.in = NULL,
                             format = NULL, sheet = NULL, encoding = NULL,
                             hard.calls = FALSE, read.error.rate = 0.005, masked.as.missing = FALSE,
                             design = NULL, recurrent = NULL, rename = NULL,
                             keep.lines = NULL, drop.lines = NULL, keep.markers = NULL,
                             drop.markers = NULL, keep.chr = NULL, drop.chr = NULL) {
  texts <- list(
    map = map, phenotypes = phenotypes, positions = positions, markers_in = markers.in, format = format,
    sheet = sheet, encoding = encoding, crosstype = crosstype, design = design, recurrent = recurrent
  )
  for (name in names(texts)) checked_text(texts[[name]], name)
  if (!is.null(design) && !is.null(crosstype)) fail("Give design or crosstype, not both.")
  check_reading(crosstype, F.gen, columns)
  check_flag(hard.calls, "hard.calls")
  check_flag(masked.as.missing, "masked.as.missing")
  check_number(read.error.rate, "read.error.rate")
  lists <- c(
    sample_options(environment()), list(parents = parents, genotypes = genotypes, missing_codes = na.strings)
  )
  new_cross(ask("read_cross", options = c(lapply(c(texts, lists, list(columns = columns)), as_utf8), list(
    generation = F.gen, hard_calls = hard.calls, read_error_rate = read.error.rate,
    masked_as_missing = masked.as.missing
  ))))
}

# The files, and what to rename, keep and drop, from the `frame` of a function that reads.
sample_options <- function(frame) {
  file <- get("file", frame)
  if (length(file) == 0 || !all(vapply(file, is_text, NA))) fail("file must be one path or several.")
  if (is.null(names(frame$rename))) checked_text(frame$rename, "An unnamed rename")
  choices <- paste0(c("keep.", "drop."), rep(c("lines", "markers", "chr"), each = 2))
  for (name in choices[c(TRUE, FALSE)]) {
    if (!is.null(frame[[name]]) && length(frame[[name]]) == 0) fail(name, " is empty. Give some names.")
  }
  options <- structure(mget(choices, frame), names = sub(".", "_", choices, fixed = TRUE))
  c(list(file = file, rename = frame$rename), options)
}

check_reading <- function(crosstype, generation, columns) {
  if (!is.null(crosstype) && !crosstype %in% cross_types) refuse_type(crosstype)
  if (!is.null(generation)) check_number(generation, "F.gen", finite = FALSE)
  if (!is.null(generation) && !is.null(crosstype) && crosstype != "bcsft") {
    fail("Give crosstype or F.gen, not both.")
  }
  if (!is.null(columns) && is.null(names(columns))) fail("columns must be named, as in c(cm = \"posi\").")
}

as_utf8 <- function(x) if (length(x) > 0) structure(enc2utf8(as.character(x)), names = names(x))
