#' ABC for the lemmings model
#'
#' Estimates the persistence `a` of the [lemmings] model with [abc_sample()]. The hidden state
#' follows `x[t] = a * x[t - 1] + sigma * rnorm(1)` from `x[0] = 0`, and `y[t]` is 1 with
#' probability `plogis(x[t])`. The prior of `a` is uniform between 0 and 1. The two statistics are
#' the shares of the steps at which `y` goes up and at which it goes down.
#'
#' Those statistics are not sufficient, so however small the tolerance, the draws do not quite
#' follow the posterior given the whole series. [pmmh_sample()] samples that.
#'
#' @param y The series: a vector of at least three zeros and ones.
#' @param sigma The standard deviation of the state's noise, which is taken as known.
#' @param ... Further named arguments of [abc_sample()]: `tolerance`, `keep`, `method`, `scale`,
#'   `distance`, `adjust` and `max_simulations`. By default the nearest 1% are kept.
#' @inheritParams abc_sample
#' @return An [mc_sample] of `a`, with the fields that [abc_sample()] gives.
#' @seealso `vignette("sequential", "buffon")`, which compares the answer with the exact posterior.
#' @examples
#' set.seed(1)
#' x <- abc_lemmings(1000)
#' summary(x)
#' plot(x)
#' @export
abc_lemmings <- function(n = 1000, y = buffon::lemmings$y, sigma = 1, ...) {
  check_dots(list(...), c("tolerance", "keep", "method", "scale", "distance", "adjust",
                          "max_simulations"))
  y <- unname(check_numbers(y))
  if (length(y) < 3) abort_argument("y", "a series of at least three observations", y)
  if (!all(y %in% 0:1)) abort_argument("y", "zeros and ones", y[!y %in% 0:1][1])
  abc_sample(n, mc_joint(a = mc_dist("unif")), simulate_lemmings, y, ups_and_downs,
             data = list(steps = length(y), sigma = check_positive(sigma)), ...)
}

simulate_lemmings <- function(a, sigma, steps) {
  x <- stats::rnorm(steps, 0, sigma)
  for (i in 2:steps) x[i] <- a * x[i - 1] + x[i]
  stats::runif(steps) < stats::plogis(x)
}

ups_and_downs <- function(y) {
  change <- diff(y)
  c(up = mean(change > 0), down = mean(change < 0))
}
