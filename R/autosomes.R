# Sex chromosomes are not modelled, but read.cross() takes a plant's linkage group named X for one.

# R/qtl's scans would expect two genotypes on a chromosome of class "X", so the class goes too.
with_autosomes <- function(cross) {
  for (i in seq_along(cross$geno)) {
    name <- names(cross$geno)[i]
    if (inherits(cross$geno[[i]], "X")) {
      if (coding_type(cross) %in% c("bc", "f2")) refuse_sex_chromosome(cross, i)
      if (inherits(cross, "bcsft")) cross$geno[[i]]$data <- autosomal_codes(cross, i)
      class(cross$geno[[i]]) <- "A"
      message("Taking chromosome ", name, " as an autosome.")
    }
    if (inherits(cross, "riself") && name == "X") warn_of_lost_homozygotes(cross$geno[[i]]$data)
  }
  cross
}

# Only three genotypes show that read.cross() has not recoded it.
refuse_sex_chromosome <- function(cross, i) {
  if (any(cross$geno[[i]]$data > 2, na.rm = TRUE) && is.null(attr(cross, "cross2"))) return()
  name <- names(cross$geno)[i]
  without <- if (is.null(attr(cross, "cross2"))) "subset(cross, chr = \"-%s\")" else "cross[, \"-%s\"]"
  fail(
    "Chromosome ", name, " is a sex chromosome, which is not modelled. Leave it out with ",
    sprintf(without, name), ". If it is an autosome, rename it in the file and read that again."
  )
}

# read.cross() recodes X to 1 and 2 by sex, and invents a sex if the file has none.
autosomal_codes <- function(cross, i) {
  data <- cross$geno[[i]]$data
  # The recoding was done while the cross was an F2; getsex() gives nothing for a bcsft.
  sex <- getsex(structure(cross, class = c("f2", "cross")))$sex
  if (is.null(sex) || any(data > 2, na.rm = TRUE)) return(data)
  if (!isTRUE(all(sex == 1))) {
    fail(
      "read.cross() recoded chromosome ", names(cross$geno)[i], " as a sex chromosome, which loses ",
      "genotypes. Read the file again with convertXdata = FALSE, or rename the chromosome in it."
    )
  }
  # A group without heterozygotes makes every line a male, whose 2 is BB.
  data[which(data == 2)] <- 3L
  data
}

# On X, convert2riself() keeps the H of an A/H/B file as BB and blanks the B.
warn_of_lost_homozygotes <- function(data) {
  counts <- tabulate(as.integer(data), 2)
  if (counts[2] < counts[1] / 4 && sum(is.na(data)) > counts[1] / 2) {
    warning(
      "Chromosome X has few BB calls and many missing: R/qtl drops the B calls of a chromosome named X ",
      "when it converts an A/H/B file to riself. Rename the chromosome in the file and read it again.",
      call. = FALSE
    )
  }
}
