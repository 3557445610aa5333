#' Metropolis-Hastings for a gamma distribution
#'
#' Samples Gamma(`shape`, `rate`) with an independence sampler. The proposal is Gamma(`k`, `rate`)
#' with `k = floor(shape)`, which is a sum of `k` exponentials. A move from `x` to `y` is then
#' accepted with probability `min(1, (y / x)^(shape - k))`.
#'
#' The same proposal cannot serve for rejection sampling, because the ratio of the densities has no
#' bound. With the defaults, 92.24% of moves are accepted.
#'
#' @inheritParams chain_arguments
#' @param shape The shape, at least 1. Below that there is no such proposal.
#' @param rate The rate, a positive number.
#' @param chains The number of chains.
#' @param init Where the chains start, as for [mh_sample()]. The default is the mean.
#' @return An [mc_chain] with the variable `x`.
#' @examples
#' fit <- mh_gamma()
#' fit
#' hist(fit)
#' curve(dgamma(x, 5.3, 1.4), add = TRUE)
#' @export
mh_gamma <- function(n = 1e4, shape = 5.3, rate = 1.4, burnin = 1000, thin = 1, chains = 1,
                     init = shape / rate, ...) {
  check_dots(list(...))
  shape <- check_positive(shape)
  rate <- check_positive(rate)
  if (shape < 1) {
    abort_argument("shape", "at least 1", shape, paste(
      "The proposal is a sum of floor(shape) exponentials, so it does not exist below 1. Use",
      "mh_sample() with `lower = 0`, or mc_draw()."
    ))
  }
  mh_sample(n, mc_dist("gamma", shape = shape, rate = rate), init,
            mc_dist("gamma", shape = floor(shape), rate = rate), burnin = burnin, thin = thin,
            chains = if (!missing(chains) || !is_start_list(init)) chains)
}
