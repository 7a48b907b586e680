library(testthat)
library(rilexact)

# The package must pass its check before install_ril_exact() has been run, except in CI.
required <- any(nzchar(Sys.getenv(c("CI", "RIL_EXACT_REQUIRE_R"))))
if (required || ril_exact_available()) test_check("rilexact")
