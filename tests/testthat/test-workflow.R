quietly <- suppressMessages

dense <- local({
  set.seed(1)
  map <- sim.map(c(50, 50), 41, include.x = FALSE, eq.spacing = TRUE)
  cross <- sim.cross(map, type = "riself", n.ind = 60, m = 4, p = 0.1)
  cross$pheno$Genotype <- paste0("RIL", 101:160)
  cross
})
truth <- pull.geno(dense)

# Reads at 1x, with a false fifth site and the parents first.
vcf <- local({
  set.seed(2)
  share <- cbind(0, 1, t(truth) - 1)
  share[5, -(1:2)] <- rbinom(60, 1, 0.5)
  depth <- rpois(length(share), ifelse(col(share) <= 2 | row(share) == 5, 8, 1))
  genotypes <- ifelse(depth == 0, "./.", c("0/0", "1/1")[1 + share])
  calls <- paste0(genotypes, ":", depth * (1 - share), ",", depth * share)
  sites <- paste(rep(1:2, each = 41), 1 + 5e5L * 0:40, colnames(truth), "A\tG\t.\t.\t.\tGT:AD", sep = "\t")
  header <- c("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tP1\tP2", dense$pheno$Genotype)
  rows <- apply(cbind(sites, matrix(calls, 82)), 1, paste, collapse = "\t")
  writeLines(c("##fileformat=VCFv4.2", paste(header, collapse = "\t"), rows), path <- tempfile())
  path
})
raw <- quietly(exact_read_cross(vcf, parents = c("P1", "P2")))
imputed <- quietly(exact_impute(raw, markov = TRUE))

test_that("a VCF becomes a cross that R/qtl accepts", {
  expect_identical(class(raw), c("riself", "cross"))
  expect_identical(as.character(getid(raw)), dense$pheno$Genotype)
  expect_within(raw$geno[[2]]$map, 1 + 5e5 * 0:40, 1e-3)
  expect_identical(unique(na.omit(as.vector(pull.geno(raw) == truth)[col(truth) != 5])), TRUE)
  expect_warning(summary(imputed), NA)
})

test_that("other files get the type that they declare or show, or that is asked for", {
  read <- function(..., rows = c("x,A,H,B", "y,B,B,A")) {
    writeLines(c("id,a,b,c", ",1,1,1", ",0,5,9", rows), path <- tempfile())
    quietly(exact_read_cross(path, ...))
  }
  expect_identical(attr(read(F.gen = 6), "scheme"), c(0, 6))
  expect_identical(unname(pull.geno(read(crosstype = "f2"))), rbind(1:3, c(3L, 3L, 1L)))
  expect_identical(unname(pull.geno(read(crosstype = "riself"))), rbind(c(1L, NA, 2L), c(2L, 2L, 1L)))
  expect_identical(unname(pull.geno(read(crosstype = "dh", rows = "x,A,H,H"))), rbind(c(1L, 2L, 2L)))
  expect_s3_class(read(rows = paste0(letters[1:6], c(",A,A,H", ",H,H,A"))), "bc")
  expect_error(read(rows = "x,A,Q,B"), "If Q marks a missing call, give na.strings = \"Q\".", fixed = TRUE)
  expect_error(read(crosstype = "risib"), "Sib-mated")
})

test_that("raw reads are imputed, and the tables say what was doubted", {
  expect_lt(mean(pull.geno(imputed) != truth), 0.03)
  expect_within(chrlen(imputed), c(50, 50), 15)
  sites <- exact_site_table(imputed)
  expect_identical(rownames(sites)[!sites$trusted], colnames(truth)[5])
  expect_identical(quietly(exact_site_table(raw, markov = TRUE)), sites)
  expect_identical(rownames(exact_line_table(imputed)), dense$pheno$Genotype)
})

test_that("reads follow their lines through subset, and give way to a changed call", {
  raw <- replace.map(raw, pull.map(dense))
  probabilities <- function(cross) exact_calc_genoprob(cross, error.prob = 1e-9)$geno[["2"]]$prob
  whole <- probabilities(raw)
  expect_equal(probabilities(subset(raw, chr = 2, ind = c(9, 4)))[, , 1], whole[c(9, 4), , 1])
  line <- which(whole[, 20, 1] > 0.9999)[1]
  raw$geno[[2]]$data[line, 20] <- 2L
  expect_gt(probabilities(raw)[line, 20, 2], 0.99)
})

test_that("a map is built from the calls alone, with what else the cross carries", {
  set.seed(1)
  pulled <- list(data = matrix(1:60, 60, 2))
  shuffled <- dense
  shuffled$co.located <- pulled
  for (i in 1:2) shuffled$geno[[i]]$data[2, ] <- NA
  built <- quietly(exact_build_map(shuffled, markov = TRUE, html = page <- tempfile()))
  groups <- lapply(built$geno, function(chromosome) unique(substr(names(chromosome$map), 1, 2)))
  expect_setequal(unlist(groups), c("D1", "D2"))
  expect_length(unlist(groups), 2)
  expect_true("RIL102" %in% built$exact$set_aside$name)
  kept <- match(built$pheno$Genotype, dense$pheno$Genotype)
  expect_identical(built$co.located$data[, 1], kept)
  expect_equal(pull.geno(built)[, colnames(truth)], truth[kept, ])
  expect_match(readLines(page, 1), "html", ignore.case = TRUE)
})

test_that("ordering and filling keep ASMap's pulled markers and ids", {
  dense$co.located <- list(data = matrix(1, 60, 1))
  expect_identical(rownames(exact_loglik(dense)), dense$pheno$Genotype)
  ordered <- quietly(exact_order_markers(dense, chr = 1, error.prob = 0.001, markov = TRUE))
  expect_identical(ordered$co.located, dense$co.located)
  expect_identical(exact_fill_geno(dense, "no_dbl_XO")$co.located, dense$co.located)
})

test_that("bins keep each line's genotypes", {
  bins <- quietly(exact_bin_map(dense, error.prob = 1e-6))
  expect_equal(unname(pull.geno(bins)), unname(truth[, bins$exact$bins$first]))
  expect_identical(sum(bins$exact$bins$markers), 82L)
})

test_that("crossovers are R/qtl's on clean calls, and an error adds none", {
  counts <- exact_count_xo(dense, bychr = TRUE, error.prob = 1e-6)
  expect_identical(dimnames(counts), list(dense$pheno$Genotype, c("1", "2")))
  expect_within(colMeans(counts), colMeans(countXO(dense, bychr = TRUE)), 0.06)
  ours <- exact_locate_xo(dense, 2, full.info = TRUE, error.prob = 1e-6)
  theirs <- locateXO(dense, 2, full.info = TRUE)
  expect_identical(unname(sapply(ours, NROW)), unname(sapply(theirs, NROW)))
  expect_equal(do.call(rbind, ours)[, 1:8], do.call(rbind, theirs), tolerance = 0.01, ignore_attr = TRUE)

  line <- which(countXO(dense, 1) == 0)[1]
  dense$geno[[1]]$data[line, 20] <- 3 - dense$geno[[1]]$data[line, 20]
  expect_length(exact_locate_xo(dense, 1, error.prob = 0.02)[[line]], 0)
  expect_lt(exact_count_xo(dense, 1, error.prob = 0.02)[[line]], 0.5)
})

test_that("markers are placed where they belong, and a misplaced one lacks support", {
  moved <- movemarker(dense, "D2M21", "un", 0)
  placed <- quietly(exact_place_markers(moved))
  expect_identical(names(placed$geno), c("1", "2"))
  expect_within(placed$geno[[2]]$map[["D2M21"]], 25, 2.5)
  expect_identical(placed$exact$placed$status, "placed")
  sparse <- pull.markers(dense, paste0("D1M", c(1, 9, 17, 25, 33, 41)))
  support <- quietly(exact_marker_support(movemarker(sparse, "D1M9", "1", 35)))
  expect_identical(rownames(support)[which.min(support$lod)], "D1M9")
  expect_identical(unlist(attr(support, "rivals")["D1M9", ]), c(left = "D1M1", right = "D1M17"))
})

test_that("a map in base pairs is recognised", {
  set.seed(1)
  hidden <- matrix(runif(length(truth)) < 0.2, 60)
  physical <- dense
  for (i in 1:2) {
    physical$geno[[i]]$data[hidden[, 41 * (i - 1) + 1:41]] <- NA
    physical$geno[[i]]$map <- 4e5 * dense$geno[[i]]$map
  }
  expect_match(capture_messages(filled <- exact_fill_geno(physical, "argmax")), "base pairs", all = FALSE)
  expect_lt(mean((pull.geno(filled) != truth)[hidden]), 0.05)
  scanned <- quietly(exact_calc_genoprob(physical, step = 5, markov = TRUE))
  expect_within(chrlen(scanned), c(50, 50), 15)
  expect_equal(scanned$bp[["D2M41"]], 2e7)
  expect_identical(min(quietly(exact_est_map(physical, markov = TRUE))[[1]]), 0)
})

test_that("messages name R's arguments", {
  expect_error(exact_loglik(dense, generation = 1), "and Inf for fully inbred")
  said <- capture_messages(exact_read_cross(vcf))
  expect_match(said, "give parents = c(\"P1\", \"P2\").", fixed = TRUE, all = FALSE)
})

test_that("what was learned lasts through R/qtl's own functions", {
  probabilities <- function(cross) quietly(exact_calc_genoprob(cross, markov = TRUE))
  judged <- probabilities(raw)
  false_site <- markernames(raw)[5]
  saveRDS(drop.markers(subset(judged, chr = 1, ind = 3:1), markernames(raw)[1]), path <- tempfile())
  part <- probabilities(readRDS(path))
  # Three lines alone could not have told.
  expect_false(exact_site_table(part)[false_site, "trusted"])
  expect_identical(rownames(exact_line_table(part)), as.character(getid(part)))
  expect_false(any(c("trust-dropped", "trust-relearned") %in% exact_findings(part)$code))
  expect_true(quietly(exact_site_table(exact_forget(part), markov = TRUE))[false_site, "trusted"])

  judged$geno[[2]]$data[, 7] <- 1L
  findings <- exact_findings(probabilities(judged))
  expect_identical(findings$markers[[match("trust-dropped", findings$code)]], markernames(raw)[48])
})

test_that("findings are shown as messages and kept as values, also for a cross of R/qtl's", {
  skewed <- dense
  for (i in 1:2) skewed$geno[[i]]$data[1:35, ] <- 1L
  shown <- list()
  result <- withCallingHandlers(exact_impute(skewed, markov = TRUE), message = function(condition) {
    if (inherits(condition, "exact_finding")) shown[[condition$code]] <<- condition$text
    invokeRestart("muffleMessage")
  })
  findings <- exact_findings(result)
  expect_identical(unlist(shown), setNames(findings$text, findings$code))
  expect_identical(findings$severity[findings$code == "skewed-alleles"], "warning")
  expect_identical(exact_findings(), findings)
})

test_that("several files are one population, renamed and chosen as by the command", {
  files <- c(tempfile(fileext = ".csv"), tempfile(fileext = ".csv"))
  header <- "marker,chr,cM,bp,"
  writeLines(c(paste0(header, "w1,w2,w3"), "a,1,0,1000000,A,B,A", "c,1,10,3000000,A,A,B"), files[1])
  writeLines(c(paste0(header, "x,y"), "b,1,4,2000000,A,B", "d,2,0,1000000,B,A"), files[2])
  cross <- quietly(exact_read_cross(files, rename = c(w1 = "x", w2 = "y"), drop.lines = "w3", keep.chr = 1))
  expect_identical(pull.geno(cross), cbind(a = 1:2, b = 1:2, c = c(1L, 1L)), ignore_attr = TRUE)
  expect_identical(as.character(cross$pheno$id), c("x", "y"))
  interval <- exact_convert_interval(cross, 1, cm = c(2, 7))
  expect_equal(c(interval$start_mb, interval$end_mb), c(1.5, 2.5))
  expect_equal(unlist(exact_summarise_map(cross)["1", c("length_cm", "largest_gap_cm")]), c(10, 6),
    ignore_attr = TRUE
  )
})

test_that("the table of a raw cross's lines has their depth and crossovers", {
  lines <- quietly(exact_line_table(raw, markov = TRUE))
  expect_true(all(lines$depth > 0))
  expect_within(mean(lines$crossovers), mean(countXO(dense)), 0.5)
})
