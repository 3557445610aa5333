# Lints all R code in the tree, tests and vignettes included.
library(lintr)
library(testthat)
library(buffon)
invisible(source_test_helpers("tests/testthat", env = globalenv()))
files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  folders <- c("R", "tests", "vignettes", "bench", "tools", "data-raw", "demo")
  files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)
}
lints <- parallel::mclapply(files, lintr::lint, mc.cores = 2)
for (found in lints) if (length(found) > 0) print(found)
quit(status = as.integer(any(lengths(lints) > 0)))
