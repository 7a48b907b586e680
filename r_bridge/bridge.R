# The R end of the rpy2 route: transport, sessions, files, and taking crosses apart and together.

attempt <- function(f, ...) {
  tryCatch(list(f(...), character()), error = function(e) list(NULL, conditionMessage(e)))
}

as_words <- function(bytes) readBin(c(bytes, raw(3)), "integer", (length(bytes) + 3) %/% 4)
as_bytes <- function(words) writeBin(words, raw())
send <- function(value) as_words(serialize(value, NULL, xdr = FALSE, version = 2))
receive <- function(words) unserialize(as_bytes(words))

attach_package <- function(folder, callback) {
  options(rilexact.transport = function(request) as_bytes(callback(as_words(request))))
  library("qtl")
  library("rilexact", lib.loc = folder)
  NULL
}

library_paths <- function() .libPaths()

run_script <- function(path, arguments) {
  arguments <- as.character(receive(arguments))
  script_arguments <- function(trailingOnly = FALSE) { # nolint: object_name_linter.
    c(if (!trailingOnly) c("R", paste0("--file=", path), "--args"), arguments)
  }
  attach(list(commandArgs = script_arguments), name = "rilexact:script", warn.conflicts = FALSE)
  # An embedded R has no top level at which to print warnings and close plots.
  before <- options(warn = 1)
  on.exit({
    options(before)
    grDevices::graphics.off()
    detach("rilexact:script")
  })
  source(path, print.eval = TRUE)
  NULL
}

read_object <- function(path, name) {
  # Told apart by content, since people save either kind under either name.
  object <- tryCatch(suppressWarnings(readRDS(path)), error = function(e) NULL)
  if (!is.null(object)) {
    return(object)
  }
  saved <- new.env()
  tryCatch(suppressWarnings(load(path, saved)), error = function(e) {
    stop(path, " is not a whole .rds or .RData file. Save the cross again with saveRDS().")
  })
  crosses <- Filter(function(x) inherits(saved[[x]], "cross"), ls(saved, all.names = TRUE))
  if (!length(crosses)) stop(path, " holds no R/qtl cross. Save one with saveRDS().")
  chosen <- if (nzchar(name)) intersect(name, crosses) else crosses
  if (length(chosen) != 1) stop(path, " holds the crosses ", toString(crosses), ". Choose one with name=.")
  saved[[chosen]]
}

freeze <- function(cross) as_words(serialize(cross, NULL, version = 2))

describe_column <- function(column) {
  if (is.factor(column)) {
    return(list(
      kind = if (is.ordered(column)) "ordered" else "factor",
      values = as.integer(column), levels = enc2utf8(levels(column))
    ))
  }
  if (!is.null(dim(column))) column <- apply(column, 1, toString)
  if (!typeof(column) %in% c("logical", "integer", "double")) column <- enc2utf8(as.character(column))
  values <- as.vector(unclass(column))
  list(kind = typeof(values), values = if (is.logical(values)) as.integer(values) else values)
}

describe <- function(cross) {
  if (!inherits(cross, "cross")) stop("Expected an R/qtl cross, not an object of class ", class(cross)[1], ".")
  kind <- class(cross)[1]
  if (!kind %in% c("riself", "f2", "dh", "bc") && !(kind == "bcsft" && length(attr(cross, "scheme")) == 2)) {
    stop("A cross of type ", kind, " is not modelled. These are: riself, f2, dh, bc, and bcsft with its scheme.")
  }
  if (kind %in% c("f2", "bc") && any(vapply(cross$geno, inherits, NA, "X"))) {
    stop("Sex chromosomes are not modelled. Leave X out with subset(cross, chr = \"-X\").")
  }
  geno <- lapply(cross$geno, function(chr) {
    list(data = unname(chr$data), map = as.double(chr$map), markers = enc2utf8(colnames(chr$data)))
  })
  send(list(
    type = kind, scheme = unname(attr(cross, "scheme")), design = cross[["design"]], geno = geno,
    ids = enc2utf8(as.character(qtl::getid(cross))), headings = enc2utf8(names(cross$pheno)),
    pheno = lapply(unname(as.list(cross$pheno)), describe_column),
    carried = list(bp = cross[["bp"]], evidence = cross[["evidence"]], known = cross[["known"]])
  ))
}

build_column <- function(column, original, rows) {
  if (column$kind == "unchanged") {
    whole <- identical(rows, seq_len(nrow(original)))
    return(if (whole) original[[column$values]] else original[rows, column$values])
  }
  if (column$kind %in% c("factor", "ordered")) {
    return(factor(column$values, seq_along(column$levels), column$levels, ordered = column$kind == "ordered"))
  }
  values <- as.vector(column$values, column$kind)
  values[is.na(values)] <- NA
  values
}

build_pheno <- function(parts, original) {
  pheno <- structure(list(), names = character(), class = "data.frame", row.names = seq_len(parts$n_lines))
  if (!is.null(parts$rows)) pheno <- original[parts$rows, 0, drop = FALSE]
  if (identical(parts$rows, seq_len(NROW(original)))) pheno <- original
  kept <- attributes(pheno)
  kept$names <- as.character(parts$headings)
  kept$row.names <- .row_names_info(pheno, 0L)
  `attributes<-`(lapply(parts$pheno, build_column, original, parts$rows), kept)
}

build_chromosome <- function(chr, original) {
  if (chr$unchanged) {
    return(original)
  }
  # Probabilities and the like are left out: they belong to the old calls and map.
  colnames(chr$data) <- names(chr$map) <- chr$markers
  structure(list(data = chr$data, map = chr$map), class = "A")
}

build <- function(words, frozen) {
  parts <- receive(words)
  cross <- if (length(frozen)) receive(frozen) else structure(list(), alleles = c("A", "B"))
  geno <- Map(function(chr, name) build_chromosome(chr, cross$geno[[name]]), parts$geno, names(parts$geno))
  if (!identical(geno, c(cross$geno))) {
    cross$geno <- geno
    cross$rf <- NULL
  }
  cross$pheno <- build_pheno(parts, cross$pheno)
  for (name in names(parts$carried)) cross[[name]] <- parts$carried[[name]]
  if (!parts$same_scheme) {
    class(cross) <- c(parts$type, "cross")
    attr(cross, "scheme") <- parts[["scheme"]]
    cross[["design"]] <- parts[["design"]]
  }
  cross
}
