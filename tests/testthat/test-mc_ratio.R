test_that("the lecture's ratio comes out three ways, with its variances", {
  set.seed(1)
  g <- function(x) dnorm(x, sd = sqrt(0.5))
  normal <- mc_dist("norm", sd = sqrt(0.5))
  ways <- list(
    mc_expect(function(x) x^(1:2), rej_sample(1e5, function(x) dcauchy(x) * g(x), normal)),
    mc_ratio(function(x) x^(1:2) * dcauchy(x), dcauchy, normal),
    mc_ratio(function(x) x^(1:2) * g(x), g, mc_dist("cauchy"))
  )
  for (way in ways) expect_estimate(way, c(0, 0.319484))
  variances <- vapply(ways, function(way) way$n[1] * way$se[1]^2, 0)
  expect_equal(variances, c(0.319484, 0.238188, 0.343155), tolerance = 0.02)
  expect_estimate(mc_expect(dcauchy, normal), 0.241238)
})

test_that("the error is the delta method's", {
  set.seed(2)
  x <- rexp(500)
  result <- mc_ratio(function(x) x^2, identity, x)
  ratio <- mean(x^2) / mean(x)
  expect_equal(result[c("estimate", "se")],
               list(estimate = ratio, se = sd(x^2 - ratio * x) / sqrt(500) / mean(x)))
  scaled <- mc_ratio(function(x) x^2 * 1e-200, function(x) -x * 1e-220, x)
  expect_equal(c(scaled$estimate, scaled$se), c(-ratio, result$se) * 1e20)
})

test_that("weights, chains and designs are respected", {
  set.seed(3)
  above <- function(x, ...) mc_ratio(function(x) x * (x > 1), function(x) x > 1, x, ...)
  exact <- dnorm(1) / pnorm(-1)
  expect_estimate(above(imp_sample(1e4, dnorm, mc_dist("exp", truncate = c(1, Inf)))), exact)
  expect_estimate(above(autoregressive_chains(1e4)), exact)
  expect_estimate(above(mc_dist("norm"), n = 1e4, method = "sobol"), exact)
  expect_lte(above(mc_dist("norm"), se = 0.005)$se, 0.005)
})

test_that("a denominator at or near zero is reported", {
  x <- qnorm(ppoints(1000)) + 0.01
  expect_doubt(mc_ratio(cos, identity, x), "denominator")
  expect_buffon_error(mc_ratio(cos, function(x) x > 9, x), "denominator")
  expect_error(mc_ratio(cos, function(x) c(x, x), x), class = "buffon_error_value")
})
