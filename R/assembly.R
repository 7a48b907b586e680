# R/qtl crosses from the parts that Python sends (r_bridge/crosses.py), and what else a cross carries.

new_cross <- function(parts) {
  pheno <- as.data.frame(parts$pheno$columns, check.names = FALSE, stringsAsFactors = TRUE)
  # R/qtl's scans take the first column by default, so the ids come last.
  if (nrow(pheno) == 0) pheno <- data.frame(row.names = seq_along(parts$lines))
  names(pheno)[names(pheno) == "id"] <- "id_phenotype"
  pheno$id <- parts$lines
  rownames(pheno) <- NULL
  cross <- structure(list(geno = NULL, pheno = pheno), alleles = c("A", "B"))
  with_findings(with_type(with_genotypes(cross, parts), parts, parts$is_estimated))
}

# `cross` with the markers, lines and tables of an analysis.
rebuilt_cross <- function(cross, parts) {
  rebuilt <- with_genotypes(with_lines(without_results(cross), parts$rows), parts)
  rebuilt <- with_scheme_used(rebuilt, parts)
  rebuilt$exact <- c(lapply(parts$tables, as_table), list(model = parts$model))
  like_input(with_findings(rebuilt))
}

with_genotypes <- function(cross, parts) {
  has_row_names <- !is.null(rownames(cross$geno[[1]]$data))
  cross$geno <- lapply(parts$geno, function(chromosome) {
    dimnames(chromosome$data) <- list(if (has_row_names) parts$lines, names(chromosome$map))
    structure(chromosome, class = "A")
  })
  with_carried(cross, parts)
}

# `is_guess` leaves the generation for an analysis to learn.
with_type <- function(cross, parts, is_guess) {
  cross[["design"]] <- parts[["design"]]
  structure(
    cross,
    class = c(parts$type, "cross"), scheme = parts[["scheme"]], guessed.generation = if (is_guess) TRUE
  )
}

# The type changes only to that of a generation that was learned, or of a scheme that needs it.
with_scheme_used <- function(cross, parts) {
  if (parts$is_estimated) return(with_type(cross, parts, FALSE))
  if (!identical(parts[["design"]], own_design(cross)) && !is.null(parts[["design"]])) {
    cross[["design"]] <- parts[["design"]]
  }
  cross
}

# ASMap keeps each set of pulled markers as `data`, with a row for each line.
with_lines <- function(cross, rows) {
  lines <- nrow(cross$pheno)
  if (identical(rows, seq_len(lines))) return(cross)
  for (name in setdiff(names(cross), c("geno", "pheno"))) {
    if (is.list(cross[[name]]) && identical(nrow(cross[[name]][["data"]]), lines)) {
      cross[[name]][["data"]] <- cross[[name]][["data"]][rows, , drop = FALSE]
    }
  }
  cross$pheno <- cross$pheno[rows, , drop = FALSE]
  cross
}

# R/qtl's clean() would also drop whatever other packages keep in a cross.
without_results <- function(cross) {
  for (i in seq_along(cross$geno)) cross$geno[[i]][c("prob", "draws", "argmax", "errorlod")] <- NULL
  cross$rf <- NULL
  cross
}
