exact_ripple <- function(cross, chr, window = 4, method = c("likelihood", "countxo"), error.prob = 1e-4,
                         map.function = c("haldane", "kosambi", "c-f", "morgan"),
                         maxit = 4000, tol = 1e-6, sex.sp = TRUE, verbose = TRUE, n.cluster = 1,
                         m = 4, p = 0.1, generation = NULL, accuracy = "standard", markov = FALSE,
                         top = NULL, model = NULL) {
  cross <- selfed_cross(cross, chr)
  if (length(cross$geno) > 1) {
    if (!missing(chr)) fail("chr must be one chromosome.")
    warning("No chr was given; taking chromosome ", names(cross$geno)[1], ".", call. = FALSE)
    cross <- subset(cross, chr = seq_along(cross$geno) == 1)
  }
  check_count(window, "window", 2)
  if (!is.null(top)) check_count(top, "top", 1)
  method <- match.arg(method)
  noted_map_function(map.function)
  model <- model_request(cross, environment())
  markers <- nmar(cross)[[1]]
  if (markers < 3) {
    warning("Chromosome ", names(cross$geno), " has fewer than three markers, so one order.", call. = FALSE)
    return(NULL)
  }
  # Counting crossovers uses no model.
  if (method == "countxo") {
    if (!is.null(top)) fail("top applies only to method = \"likelihood\".")
    return(ripple(
      cross, names(cross$geno), window, method, error.prob,
      verbose = verbose, n.cluster = n.cluster
    ))
  }

  orders <- ask("ripple", cross_request(cross), model, list(window = min(window, markers), top = top))
  structure(
    orders,
    dimnames = list(c("Initial", seq_len(nrow(orders) - 1)), c(character(markers), "LOD", "chrlen")),
    class = c("ripple", "matrix"),
    chr = names(cross$geno), window = as.double(window), error.prob = model$error_rate, method = method
  )
}
