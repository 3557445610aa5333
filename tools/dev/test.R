# Runs the R tests on the installed package. An argument picks test files by a regular expression.
filter <- commandArgs(trailingOnly = TRUE)[1]
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", filter = if (!is.na(filter)) filter, package = "buffon",
  load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sprintf("testthat: %d passed, %d failed, %d skipped\n", sum(!failed & !results$skipped),
            sum(failed), sum(results$skipped)))
quit(status = as.integer(any(failed)))
