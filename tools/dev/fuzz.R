# Compares random R functions with their translations: Rscript tools/dev/fuzz.R <first seed> <last>.
# With one seed it prints that function.
helpers <- new.env(parent = asNamespace("buffon"))
sys.source("tests/testthat/helper-fuzz.R", helpers)
invisible(compiler::enableJIT(0))
seeds <- as.integer(commandArgs(trailingOnly = TRUE))
if (length(seeds) == 1) {
  set.seed(seeds)
  print(helpers$random_function(globalenv()))
}
outcome <- helpers$fuzz(seeds[1]:seeds[length(seeds)])
cat(outcome$faults, sep = "\n")
cat(sprintf("%d cases compared, %d left to R, %d gradients checked, %d faults\n", outcome$cases,
            outcome$deferred, outcome$gradients, length(outcome$faults)))
quit(status = as.integer(length(outcome$faults) > 0))
