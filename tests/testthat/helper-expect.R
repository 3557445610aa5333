# Expects each estimate within 4.5 standard errors of its exact value. A correct method fails this
# about 7 times in a million.
expect_within_error <- function(estimate, exact, se) {
  z <- abs(as.vector(estimate) - exact) / as.vector(se)
  testthat::expect(
    length(z) > 0 && isTRUE(all(z <= 4.5)),
    sprintf("Estimate %s is %s standard errors from %s.", toString(signif(estimate, 7)),
            toString(signif(z, 3)), toString(signif(exact, 7)))
  )
}

# Expects `run()` to give the same bits on 1, 2 and 7 threads.
expect_thread_invariant <- function(run) {
  results <- lapply(c(1, 2, 7), function(threads) {
    withr::with_options(list(buffon.threads = threads), withr::with_seed(1, run()))
  })
  testthat::expect_identical(results[[2]], results[[1]])
  testthat::expect_identical(results[[3]], results[[1]])
}

# Expects an error of the class for `cause`, whose message matches `pattern`.
expect_buffon_error <- function(code, cause, pattern = NULL) {
  testthat::expect_error(code, pattern, class = paste0("buffon_error_", cause))
}

with_r_engine <- function(code) withr::with_options(list(buffon.engine = "r"), code)
