#' Gibbs sampling for the pump failures
#'
#' Fits a hierarchical model to counts of failures. Pump `i` fails a Poisson number of times, with
#' mean `lambda[i] * time[i]`. The rates `lambda[i]` are Gamma(`alpha`, rate `beta`), and `beta` is
#' Gamma(`gamma`, rate `delta`).
#'
#' With `k` pumps, the chain starts at `lambda = failures / time` and then draws in turn
#' * `beta` from Gamma(`gamma + k * alpha`, rate `delta + sum(lambda)`), and
#' * each `lambda[i]` from Gamma(`alpha + failures[i]`, rate `beta + time[i]`).
#'
#' With the defaults, `beta` has posterior mean 2.48625. Some sources print 2.468, which is the
#' answer for `gamma = 0.01`.
#'
#' @inheritParams chain_arguments
#' @param failures The number of failures of each pump.
#' @param time How long each pump was watched.
#' @param alpha,gamma,delta Positive numbers: the parameters of the priors.
#' @param chains The number of chains.
#' @return An [mc_chain] with the variables `lambda[1]`, `lambda[2]`, ... and `beta`.
#' @seealso [pumps] for the data, and [gibbs_sample()] to type such a sampler yourself.
#' @examples
#' fit <- gibbs_pumps()
#' summary(fit)
#' @export
gibbs_pumps <- function(n = 1e4, failures = pumps$failures, time = pumps$time, alpha = 1.8,
                        gamma = 0.1, delta = 1, burnin = 1000, thin = 1, chains = 1, ...) {
  check_dots(list(...))
  pumps <- buffon::pumps
  run <- check_run(n, burnin, thin, chains)
  failures <- check_numbers(failures)
  time <- check_positives(time)
  if (length(time) != length(failures)) {
    abort_argument("time", paste0("of length ", length(failures), ", as `failures` is"), time)
  }
  uncountable <- failures[failures < 0 | failures != round(failures) | failures > 1e15]
  if (length(uncountable) > 0) abort_argument("failures", "counts", uncountable[1])
  kernel <- list(failures = failures, time = time,
                 alpha = check_number(alpha, min = 0, max = 1e15, open = TRUE),
                 gamma = check_number(gamma, min = 0, max = 1e15, open = TRUE),
                 delta = check_positive(delta))
  labels <- c(sprintf("lambda[%d]", seq_along(failures)), "beta")
  run_chains("chain.pumps", kernel, run, labels, "Gibbs sampling", list(failures / time))
}
