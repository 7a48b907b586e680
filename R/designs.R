# What a cross's type says of how its lines were made.

cross_types <- c("riself", "bcsft", "f2", "dh", "bc")

# The model with a design or a generation, from the type unless it has one.
with_design <- function(model, cross) {
  type <- cross_type(cross)
  if (is_stated(model)) return(model)
  design <- own_design(cross)
  if (!is.null(design)) return(with_own_design(model, design))
  # Python counts the backcrosses.
  if (!is.null(model[["recurrent"]]) && type != "bc") return(model)
  if (type %in% c("bc", "f2")) note_assumption(cross)
  if (type %in% c("bc", "dh")) return(c(model[names(model) != "design"], list(design = type)))
  if (type == "f2") warn_unless_f2(cross)
  model[["generation"]] <- switch(type, bcsft = attr(cross, "scheme")[[2]], f2 = 2, Inf)
  model
}

# As the cross's own, BC1RIL is fully inbred.
with_own_design <- function(model, design) {
  model[["design"]] <- design
  if (endsWith(design, "RIL")) model[["generation"]] <- Inf
  model
}

# With the cross's design, but the number of any selfings left for Python to find.
with_open_design <- function(model, cross) {
  design <- own_design(cross)
  if (is_stated(model) || is.null(design) || grepl("^F[0-9]+$", design)) return(model)
  replace(model, "design", if (grepl("(F1|DH)$", design)) design else sub("F[0-9]+$", "RIL", design))
}

is_stated <- function(model) !is.null(model[["generation"]]) || !is.null(model[["design"]])

# One that the type alone does not tell, or NULL. After a backcross, F.gen counts the selfings.
own_design <- function(cross) {
  if (!is.null(cross[["design"]])) return(checked_text(cross[["design"]], "The cross's $design"))
  scheme <- attr(cross, "scheme")
  if (inherits(cross, "bcsft") && scheme[[1]] > 0) sprintf("BC%gF%g", scheme[[1]], scheme[[2]] + 1)
}

# The type whose codes the cross has. Backcrosses alone leave a bcsft cross two.
coding_type <- function(cross) {
  if (inherits(cross, "bcsft") && attr(cross, "scheme")[[2]] == 0) "bc" else cross_type(cross)
}

# read.cross() takes any file of two genotypes for a backcross, and any of three for an F2.
note_assumption <- function(cross) {
  key <- paste(cross_type(cross), nind(cross), sep = ":")
  if (key %in% session$assumed) return()
  session$assumed <- c(session$assumed, key)
  message(switch(cross_type(cross),
    bc = paste(
      "Taking this bc cross as one meiosis: a backcross or doubled haploids. If the lines are RILs, give",
      "generation = Inf, or read them with crosstype = \"riself\". For any other scheme, give design."
    ),
    f2 = "Taking this f2 cross as an F2. If the lines were selfed further, give generation, as 6 for an F6."
  ))
}

warn_unless_f2 <- function(cross) {
  # Calls from a few reads hide heterozygotes.
  if (!is.null(cross$evidence)) return()
  counts <- rowSums(vapply(cross$geno, function(chromosome) tabulate(as.integer(chromosome$data), 3), 1:3))
  share <- counts[2] / sum(counts)
  if (sum(counts) < 200 || share > 0.35) return()
  generation <- if (share > 0) round(1 - log2(share)) else Inf
  warning(
    sprintf("%.0f%% of the calls are heterozygous, where an F2 has 50%%. ", 100 * share),
    "If the lines were selfed further, give generation = ", max(generation, 3), ".",
    call. = FALSE
  )
}

refuse_type <- function(type) {
  reason <- if (type == "risib") "Sib-mated lines follow" else "Other designs follow"
  fail(
    "rilexact takes crosses of two inbred parents (", toString(cross_types), "), not type \"", type, "\". ",
    reason, " a different model; use R/qtl's own functions."
  )
}

check_scheme <- function(scheme) {
  if (!is.numeric(scheme) || length(scheme) != 2 || anyNA(scheme)) {
    fail("This bcsft cross does not give its generation. Set attr(cross, \"scheme\") <- c(0, t) for F_t.")
  }
  if (any(scheme < 0 | scheme %% 1 != 0) || (scheme[1] == 0 && scheme[2] < 2)) {
    fail(
      "This bcsft cross has BC.gen = ", scheme[1], " and F.gen = ", scheme[2], ", which does not segregate. ",
      "Set attr(cross, \"scheme\") to c(0, t) for F_t, or c(s, t) for s backcrosses and t selfings."
    )
  }
}
