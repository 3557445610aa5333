# Prints how often mc_expect() warns, in percent, for tails that should and should not draw a
# warning.
library(buffon)
set.seed(1)
normal <- mc_dist("norm")
average <- function(h, dist) function(n) mc_expect(h, dist, n)
weigh <- function(target) {
  function(n) mc_expect(sign, imp_sample(n, target, normal, normalized = FALSE))
}
cases <- list(
  "lognormal" = average(exp, normal),
  "normal to the fourth power" = average(function(z) z^4, normal),
  "t(3)" = average(identity, mc_dist("t", df = 3)),
  "a peak of sd 0.01 on (0, 1)" = average(function(u) dnorm(u, 0.5, 0.01), mc_dist("unif")),
  "N(1, 1) weighted from N(0, 1)" = weigh(mc_dist("norm", mean = 1)),
  "P(Z > 5) from N(5, 1)" = function(n) {
    mc_expect(function(z) z > 5, imp_sample(n, normal, mc_dist("norm", mean = 5)))
  },
  "**Cauchy**" = average(identity, mc_dist("cauchy")),
  "**u^-0.75**" = average(function(u) u^-0.75, mc_dist("unif")),
  "**u^-0.6**" = average(function(u) u^-0.6, mc_dist("unif")),
  "**Cauchy weighted from N(0, 1)**" = weigh(mc_dist("cauchy"))
)
warns <- function(case, n) tryCatch(is.null(case(n)), buffon_warning = function(w) TRUE)
cat("| average of | n = 1,000 | 10,000 | 100,000 |\n| --- | ---: | ---: | ---: |\n")
for (name in names(cases)) {
  rates <- vapply(10^(3:5), function(n) 100 * mean(replicate(400, warns(cases[[name]], n))), 0)
  cat("|", paste(c(name, round(rates, 1)), collapse = " | "), "|\n")
}
