# R/qtl's own analyses, on our results.

cases <- list(
  multitrait = list(cross = subset(multitrait, ind = !is.na(multitrait$pheno[[1]])), chr = "5", cm = 36),
  F6 = list(cross = f6, chr = "1", cm = 43.5)
)
cases$multitrait$cross$pheno <- log(cases$multitrait$cross$pheno[1])

expect_peak <- function(scan, case) {
  peak <- max(scan)
  expect_identical(as.character(peak$chr), case$chr)
  expect_within(peak$pos, case$cm, 5)
  expect_gt(peak$lod, 8)
}

for (name in names(cases)) {
  case <- cases[[name]]

  for (stepwidth in c("fixed", "variable", "max")) for (off.end in c(0, 6)) {
    test_that(paste("R/qtl maps the QTL in", name, "with stepwidth", stepwidth, "and off.end", off.end), {
      set.seed(1)
      cross <- exact_calc_genoprob(case$cross, step = 2.5, off.end = off.end, stepwidth = stepwidth)
      cross <- exact_sim_geno(cross, n.draws = 8, step = 2.5, off.end = off.end, stepwidth = stepwidth)
      grid <- calc.genoprob(case$cross, step = 2.5, off.end = off.end, stepwidth = stepwidth)

      expect_identical(dimnames(pull.genoprob(cross)), dimnames(pull.genoprob(grid)))
      for (method in c("hk", "em", "imp")) expect_peak(scanone(cross, method = method), case)
      expect_peak(cim(cross, n.marcovar = 2, method = "hk"), case)

      # One QTL fitted at a scan's peak has that peak's LOD.
      for (method in c("hk", "imp")) {
        peak <- max(scanone(cross, method = method))
        qtl <- makeqtl(cross, case$chr, peak$pos, what = if (method == "hk") "prob" else "draws")
        expect_within(fitqtl(cross, qtl = qtl, method = method)$lod, peak$lod, 1e-6)
      }
    })
  }

  test_that(paste("replace.map takes the map of", name), {
    map <- exact_est_map(case$cross)
    remapped <- replace.map(exact_calc_genoprob(case$cross, step = 5), map)
    expect_equal(unlist(pull.map(remapped)), unlist(map))
    expect_identical(dim(scanone(remapped, method = "hk")), dim(scanone(calc.genoprob(case$cross, step = 5))))
  })

  test_that(paste("top.errorlod and plotGeno find a planted error in", name), {
    cross <- case$cross
    cross$geno[[1]]$map[3:5] <- cross$geno[[1]]$map[4] + c(-0.01, 0, 0.01)
    cross$geno[[1]]$data[7, 3:5] <- c(1L, max(pull.geno(cross), na.rm = TRUE), 1L)
    cross$geno[[1]]$data[-7, c(3, 5)] <- NA
    cross <- exact_calc_errorlod(cross)
    worst <- top.errorlod(cross)[1, ]
    expect_identical(list(worst$id, worst$marker), list(7, markernames(cross)[4]))
    pdf(NULL)
    on.exit(dev.off())
    # It warns when it has to compute the scores itself.
    expect_silent(plotGeno(cross, chr = 1, ind = 1:10))
  })
}
