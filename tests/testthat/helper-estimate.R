# Expects an mc_estimate within 4.5 of its own standard errors of `exact`.
expect_estimate <- function(result, exact) expect_within_error(result$estimate, exact, result$se)

# Expects the 95% intervals of `run()` to cover `exact` in 92% to 98% of 1,000 repeats, and `run()`
# to warn in at most 1%. True coverage of 95% fails this about 3 times in 100,000.
expect_coverage <- function(run, exact) {
  warned <- 0
  count <- function(w) {
    warned <<- warned + 1
    invokeRestart("muffleWarning")
  }
  covered <- vapply(1:1000, function(i) {
    result <- withCallingHandlers(run(), buffon_warning = count)
    abs(result$estimate - exact) <= stats::qt(0.975, result$df) * result$se
  }, logical(length(exact)))
  shares <- rowMeans(matrix(covered, length(exact)))
  testthat::expect(isTRUE(all(shares >= 0.92 & shares <= 0.98)) && warned <= 10,
                   sprintf("Coverage was %s, with %d warnings.", toString(shares), warned))
}

# Expects one warning, of the class for `cause`, and returns the value of `code`.
expect_doubt <- function(code, cause, pattern = NULL) {
  testthat::expect_warning(value <- code, pattern, class = paste0("buffon_warning_", cause))
  invisible(value)
}

# Stationary chains of standard normals with the autocorrelation `rho` at lag one.
autoregressive_chains <- function(iterations, chains = 2, rho = 0.8) {
  noise <- matrix(stats::rnorm(iterations * chains, sd = sqrt(1 - rho^2)), iterations)
  draws <- apply(noise, 2, function(e) stats::filter(e, rho, "recursive", init = stats::rnorm(1)))
  buffon:::new_mc_chain(array(draws, c(iterations, chains, 1)), "rust")
}
