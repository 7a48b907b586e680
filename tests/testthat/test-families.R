test_that("several families give founder probabilities and a cross for each", {
  set.seed(1)
  map <- qtl::sim.map(c(60, 60), 25, include.x = FALSE, eq.spacing = TRUE)
  origins <- qtl::pull.geno(qtl::sim.cross(map, n.ind = 90, type = "riself")) - 1
  founders <- rbind(P0 = 0, matrix(rbinom(150, 1, 0.7), 3, dimnames = list(paste0("P", 1:3))))
  pedigree <- data.frame(line = paste0("L", 1:90), parent_a = "P0", parent_b = paste0("P", 0:89 %/% 30 + 1))
  alleles <- structure(origins * founders[pedigree$parent_b, ], dimnames = list(pedigree$line))
  calls <- 2 * rbind(founders, alleles)
  file <- tempfile(fileext = ".csv")
  traits <- tempfile(fileext = ".csv")
  markers <- data.frame(marker = colnames(origins), chr = rep(1:2, each = 25), cM = unlist(map))
  write.csv(cbind(markers, t(calls)), file, row.names = FALSE)
  write.csv(data.frame(line = pedigree$line, height = 1:90), traits, row.names = FALSE)

  population <- suppressMessages(exact_fit_population(file, pedigree, traits, step = 0, design = "RIL"))
  probs <- population$probs
  expect_s3_class(probs, "calc_genoprob")
  expect_true(attr(probs, "alleleprobs"))
  expect_identical(dimnames(probs[["1"]]), list(pedigree$line, rownames(founders), names(map[["1"]])))
  expect_equal(unname(population$map[["2"]]), as.numeric(map[["2"]]))
  expect_lt(mean(abs(1 - probs[["1"]][, "P0", ] - origins[, 1:25])), 0.03)
  expect_true(all(probs[["1"]][1:30, c("P2", "P3"), ] == 0))
  expect_equal(unname(population$pheno[, "height"]), 1:90)
  expect_equal(unname(colSums(population$covar)), c(30, 30))

  cross <- population$crosses[["P0 x P2"]]
  expect_s3_class(cross, "riself")
  expect_equal(cross$pheno$height, 31:60)
  expect_lt(mean(qtl::pull.geno(cross) - 1 != origins[31:60, ], na.rm = TRUE), 0.01)
  expect_output(print(population), "90 lines in 3 families")
  expect_error(exact_fit_population(file, 3), "pedigree must be")
})
