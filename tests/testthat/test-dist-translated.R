# The special functions and families as a user's translated function reaches them, which is with
# arguments that mc_dist() would refuse.

# Expects the translation of `f` to agree with R on every combination of the vectors in `...`.
expect_same_as_r <- function(f, ..., floor = 0) {
  grid <- as.matrix(expand.grid(...))
  want <- suppressWarnings(do.call(mapply, c(list(f), as.data.frame(grid))))
  # Both warn of a count that is not whole.
  got <- suppressWarnings(mc_compile(f, grid[1, ])(grid))
  label <- deparse(body(f))
  testthat::expect_identical(is.na(got), is.na(want), label = label)
  known <- !is.na(want)
  expect_each_close(got[known], want[known], 1e-12, floor, label) # nolint: object_usage_linter.
}

test_that("special functions agree with R, at their poles too", {
  x <- c(2.5, -Inf, -20.3, -3, -0.5, 0, 1e-9, 0.3, 1, 2, 5, 9.99, 10, 31, 170, 172, 1e4, Inf, NaN)
  expect_same_as_r(function(x) gamma(x), x = x)
  expect_same_as_r(function(x) lgamma(x), x = x)
  expect_same_as_r(function(x) digamma(x), x = x)
  expect_same_as_r(function(x) trigamma(x), x = x)
  expect_same_as_r(function(a, b) lbeta(a, b), a = x, b = x, floor = 1)
  expect_same_as_r(function(a, b) beta(a, b), a = x, b = x)
  k <- c(2, -1, 0, 1, 3, 29, 30, 45)
  expect_same_as_r(function(n, k) choose(n, k), n = x, k = k)
  expect_same_as_r(function(n, k) lchoose(n, k), n = x, k = k, floor = 1)
  x <- c(1, -1, 0, 1e-9, 0.01, 5, 30, 600)
  nu <- c(0, -2.5, -1, 0.3, 1, 10)
  expect_same_as_r(function(x, nu) besselI(x, nu), x = x, nu = nu)
  expect_same_as_r(function(x, nu) besselI(x, nu, TRUE), x = x, nu = nu)
  expect_same_as_r(function(x, nu) besselK(x, nu), x = x, nu = nu)
  expect_same_as_r(function(x, nu) besselK(x, nu, TRUE), x = x, nu = nu)
})

test_that("densities agree with R at degenerate and invalid parameters", {
  x <- c(0.5, -1, 0, 1, 3, NaN)
  for (name in c("dbeta", "dbinom", "dcauchy", "df", "dgamma", "dlnorm", "dlogis", "dnbinom",
                 "dnorm", "dunif", "dweibull")) {
    f <- eval(bquote(function(x, a, b) .(as.symbol(name))(x, a, b, log = TRUE)))
    expect_same_as_r(f, x = x, a = x, b = x, floor = 1)
  }
  for (name in c("dchisq", "dexp", "dgeom", "dpois", "dt")) {
    f <- eval(bquote(function(x, a) .(as.symbol(name))(x, a, log = TRUE)))
    expect_same_as_r(f, x = x, a = c(x, Inf), floor = 1)
  }
})
