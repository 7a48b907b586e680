orders_of <- function(rippled) unname(apply(rippled[, colnames(rippled) == ""], 1, toString))

first_markers <- function(cross, count) pull.markers(cross, markernames(cross)[seq_len(count)])

# The markers of the first chromosome in another order, on the same positions.
shuffled <- function(cross, order) {
  cross$geno[[1]]$data <- cross$geno[[1]]$data[, order]
  names(cross$geno[[1]]$map) <- colnames(cross$geno[[1]]$data)
  cross
}

expect_either_way <- function(actual, expected) {
  expect_identical(if (actual[1] == expected[1]) actual else rev(actual), expected)
}

expect_plots <- function(result) {
  pdf(NULL)
  on.exit(dev.off())
  expect_silent(plot(result))
}

# Refitting stops once the likelihood is level, which leaves lengths less sharp than LODs.
lod_bound <- 0.01
cm_bound <- 0.25

test_that("the Markov model ripples as R/qtl does", {
  cases <- list(
    list(subset(gappy, chr = 4), 3), list(first_markers(gappy, 3), 4),
    list(first_markers(gappy, 4), 4), list(first_markers(gappy, 4), 3), list(first_markers(gappy, 5), 4)
  )
  for (case in cases) {
    chr <- chrnames(case[[1]])
    ours <- exact_ripple(case[[1]], chr, case[[2]], markov = TRUE)
    theirs <- ripple(case[[1]], chr, case[[2]], "likelihood", tol = 1e-9, verbose = FALSE)
    expect_same_shape(ours, theirs)
    expect_setequal(orders_of(ours), orders_of(theirs))
    theirs <- theirs[match(orders_of(ours), orders_of(theirs)), ]
    expect_within(ours[, "LOD"], theirs[, "LOD"], lod_bound)
    expect_within(ours[, "chrlen"], theirs[, "chrlen"], cm_bound)
    expect_false(is.unsorted(-ours[-1, "LOD"]))
  }
})

test_that("ripple's best row undoes a swap, through R/qtl's functions", {
  swap <- c(1:3, 5, 4, 6:9)
  swapped <- shuffled(f6, swap)
  rippled <- exact_ripple(swapped, 1, window = 3)
  best <- rippled[2, ]
  expect_identical(markernames(switch.order(swapped, 1, best)), markernames(f6))
  expect_gt(compareorder(swapped, 1, best)["new", "LOD"], 10)
  expect_within(best[["LOD"]], exact_compareorder(swapped, 1, best)["new", "LOD"], lod_bound)
  expect_identical(summary(rippled)[2, ], best)
  expect_identical(exact_ripple(swapped, 1, window = 3, top = 2)[, ], rippled[1:3, ])
})

test_that("counting crossovers is left to R/qtl", {
  expect_identical(
    exact_ripple(gappy, 4, 3, "countxo", verbose = FALSE), ripple(gappy, 4, 3, verbose = FALSE)
  )
})

test_that("ordering recovers a shuffled F6 and gives it our map", {
  mixed <- shuffled(f6, c(4, 9, 1, 7, 2, 5, 8, 3, 6))
  ordered <- exact_order_markers(calc.genoprob(mixed), 1, error.prob = 0.01)
  expect_either_way(markernames(ordered, 1), markernames(f6, 1))
  expect_identical(ordered$geno[[1]]$data[, markernames(f6, 1)], f6$geno[[1]]$data)
  expect_identical(ordered$geno[[2]], f6$geno[[2]])
  expect_same_shape(ordered, f6)
  expect_named(ordered$geno[[1]], c("data", "map"))
  map <- exact_est_map(ordered, 1, error.prob = 0.01)[[1]]
  expect_within(ordered$geno[[1]]$map, map, cm_bound)
  expect_within(attr(ordered$geno[[1]]$map, "loglik"), attr(map, "loglik"), 1e-3)
  expect_identical(ordered$geno[[1]]$map[[1]], 3.5)
})

test_that("the Markov model's order has R/qtl's map, and pairwise results follow it", {
  set.seed(1)
  mixed <- est.rf(shuffled(gappy, sample(19)))
  ordered <- exact_order_markers(mixed, c(2, 5), error.prob = 1e-4, markov = TRUE)
  theirs <- switch.order(mixed, 2, match(markernames(ordered, 2), markernames(mixed, 2)), tol = 1e-9)
  expect_setequal(names(attributes(ordered$geno[[1]]$map)), names(attributes(theirs$geno[[1]]$map)))
  expect_within(ordered$geno[[1]]$map, theirs$geno[[1]]$map, cm_bound)
  loglik <- function(map) attr(map, "loglik")
  expect_within(loglik(ordered$geno[[1]]$map), loglik(theirs$geno[[1]]$map), 1e-3)
  expect_gt(loglik(ordered$geno[[1]]$map), loglik(est.map(gappy, 2)[[1]]) - 1e-3)
  expect_equal(unname(ordered$rf), unname(est.rf(ordered)$rf))
  expect_identical(unname(colnames(ordered$rf)), markernames(ordered))
})

test_that("the error rate is estimated unless given", {
  noisy <- subset(multitrait, chr = 4)
  set.seed(1)
  wrong <- runif(length(noisy$geno[[1]]$data)) < 0.04
  noisy$geno[[1]]$data[wrong] <- 3L - noisy$geno[[1]]$data[wrong]
  expect_message(estimated <- exact_order_markers(noisy), "Error rate estimated as 0.0[345]")
  expect_silent(given <- exact_order_markers(noisy, error.prob = 1e-4))
  expect_gt(chrlen(given), 1.5 * chrlen(estimated))
})

test_that("set.seed() fixes the seed that the search gets", {
  seed_sent <- function(seed) {
    kept <- options(rilexact.transport = function(request) {
      serialize(list(value = NULL, error = format(unserialize(request)$options$seed)), NULL)
    })
    on.exit(options(kept))
    set.seed(seed)
    tryCatch(exact_order_markers(f6), error = conditionMessage)
  }
  expect_identical(seed_sent(1), seed_sent(1))
  expect_false(seed_sent(1) == seed_sent(2))
})

test_that("the Markov model drops markers as R/qtl does", {
  expect_warning(ours <- exact_droponemarker(gappy, markov = TRUE), "fewer than three markers: 5")
  theirs <- droponemarker(gappy, c(2, 4), tol = 1e-9, verbose = FALSE)
  expect_same_shape(ours, theirs)
  expect_identical(ours$chr, theirs$chr)
  expect_within(ours$pos, theirs$pos, 0.01)
  expect_within(ours$LOD, theirs$LOD, lod_bound)
  expect_within(ours$Ldiff, theirs$Ldiff, cm_bound)
})

test_that("the Markov model tries positions as R/qtl does", {
  marker <- markernames(gappy, 4)[5]
  ours <- exact_tryallpositions(gappy, marker, markov = TRUE)
  theirs <- tryallpositions(gappy, marker, tol = 1e-9, verbose = FALSE)
  expect_same_shape(ours, theirs)
  expect_identical(ours$chr, theirs$chr)
  expect_equal(ours$pos, theirs$pos)
  expect_within(ours$lod, theirs$lod, lod_bound)
  # Without linkage the likelihood is level and the length arbitrary.
  linked <- theirs$lod > 3
  expect_within(ours$length[linked], theirs$length[linked], cm_bound)
})

test_that("a marker on the wrong chromosome of an F6 is found and put back", {
  moved <- movemarker(f6, "c2m5", 1, 40)
  dropped <- exact_droponemarker(moved)
  expect_identical(rownames(summary(dropped, threshold = 3)), "c2m5")
  expect_identical(dropped$pos[1], 3.5)
  tried <- exact_tryallpositions(moved, "c2m5")
  expect_identical(rownames(summary(tried, threshold = 3)), "c2m4-c2m6 (4-5)")
  expect_plots(dropped)
  expect_plots(tried)
})

test_that("chromosomes of one to three markers are handled as in R/qtl", {
  complete <- subset(multitrait, chr = 2, ind = complete.cases(pull.geno(multitrait, 2)[, 1:3]))
  for (count in 1:3) {
    small <- first_markers(complete, count)
    ours <- exact_tryallpositions(small, markernames(small)[1], markov = TRUE)
    theirs <- tryallpositions(small, markernames(small)[1], tol = 1e-9, verbose = FALSE)
    expect_same_shape(ours, theirs)
    expect_within(as.matrix(ours[2:3]), as.matrix(theirs[2:3]), lod_bound)
    expect_within(ours$length, theirs$length, cm_bound)
    ordered <- exact_order_markers(small, error.prob = 1e-4, markov = TRUE)
    expect_either_way(markernames(ordered), markernames(small))
    expect_within(chrlen(ordered), chrlen(est.map(small, tol = 1e-9)), cm_bound)
    if (count < 3) {
      expect_warning(expect_null(exact_ripple(small)), "fewer than three")
      expect_error(exact_droponemarker(small), "three markers or more")
    } else {
      expected <- droponemarker(small, tol = 1e-9, verbose = FALSE)$LOD
      expect_within(exact_droponemarker(small, markov = TRUE)$LOD, expected, lod_bound)
    }
  }
})

test_that("several one-marker chromosomes get a row each", {
  lone <- pull.markers(f6, c("c1m1", "c2m1"))
  expect_identical(rownames(exact_tryallpositions(lone, "c1m1")), c("---", "---.1"))
})

test_that("bad arguments to the ordering functions are named", {
  expect_warning(exact_ripple(f6, window = 2), "taking chromosome 1")
  expect_error(exact_ripple(f6, 1:2), "one chromosome")
  for (window in list(1, 2.5, NA, "3", 9)) expect_error(exact_ripple(f6, 1, window), "^window must")
  expect_error(exact_ripple(f6, 1, top = 0), "^top must")
  expect_error(exact_ripple(f6, 1, method = "countxo", top = 1), "^top applies")
  expect_error(exact_order_markers(f6, 7), "no chromosome 7")
  expect_error(exact_order_markers(f6, c(FALSE, FALSE)), "selects no chromosome")
  expect_error(exact_order_markers(f6, error.prob = 0.5), "below 0.5")
  expect_error(exact_droponemarker(f6, error.prob = NULL), "error probability must")
  expect_error(exact_tryallpositions(f6, "c9m9"), "no marker c9m9")
  expect_error(exact_tryallpositions(f6, 3), "^marker must")
  expect_error(exact_tryallpositions(shuffled(f6, c(1, 1, 3:9)), "c1m1"), "2 markers named c1m1")
})
