n <- 1e7

wiggle <- function(x) (cos(50 * x) + sin(20 * x))^2
race(
  "Oscillating integral, 1e7 points", "vectorised R", goal = 15,
  ours = function() mc_integrate(wiggle, 0, 1, n = n),
  peer = function() {
    values <- wiggle(runif(n))
    list(estimate = mean(values), se = sd(values) / sqrt(n))
  },
  check = function(result) abs(result$estimate - 0.9652009) < 4.5 * result$se
)

shifted <- mc_dist("norm", mean = 5)
ways <- list(
  "draws kept" = function() mc_expect(function(x) x > 5, imp_sample(n, mc_dist("norm"), shifted)),
  streamed = function() mc_integrate(dnorm, 5, Inf, n = n, proposal = shifted)
)
for (way in names(ways)) {
  race(
    paste("P(Z > 5) by importance sampling, 1e7 points,", way), "vectorised R", goal = 8,
    ours = ways[[way]],
    peer = function() {
      x <- rnorm(n, mean = 5)
      values <- (x > 5) * dnorm(x) / dnorm(x, mean = 5)
      list(estimate = mean(values), se = sd(values) / sqrt(n))
    },
    check = function(result) abs(result$estimate - pnorm(-5)) < 4.5 * result$se
  )
}
