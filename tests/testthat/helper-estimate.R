# Expects an mc_estimate within 4.5 of its own standard errors of `exact`.
expect_estimate <- function(result, exact) expect_within_error(result$estimate, exact, result$se)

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
