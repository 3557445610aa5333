#' The median effective dose of a serum
#'
#' Fits a logistic dose-response curve to the [serum] data with [mh_sample()]. A mouse survives with
#' probability `plogis(alpha + beta * log(dose))`. The priors are normal with standard deviation 10,
#' and means 10 for `alpha` and 1 for `beta`. The dose that saves half of the mice is
#' `ed50 = exp(-alpha / beta)`.
#'
#' The posterior of `ed50` has mean 0.006608, median 0.006587 and standard deviation 0.000697. These
#' hold for `beta > 0`: the ratio explodes as `beta` nears 0 from below, where no chain goes.
#'
#' @inheritParams chain_arguments
#' @inheritParams mh_sample
#' @param init Where the chains start, as for [mh_sample()]: `alpha` and then `beta`.
#' @param chains The number of chains.
#' @return An [mc_chain] with the variables `alpha`, `beta` and `ed50`.
#' @examples
#' fit <- mh_ed50()
#' summary(fit)
#' hist(fit, "ed50")
#' @export
mh_ed50 <- function(n = 1e4, burnin = NULL, thin = 1, chains = 1, init = c(alpha = 9, beta = 2),
                    step_sd = NULL, step_cov = NULL, ...) {
  check_dots(list(...))
  start <- check_init(init, if (!missing(chains) || !is_start_list(init)) chains)
  labels <- c("alpha", "beta")
  if (!setequal(start$labels, labels) && !identical(start$labels, default_labels(2))) {
    abort_argument("init", "the two numbers `alpha` and `beta`", start$first)
  }
  order <- if (start$labels[1] == "beta") 2:1 else 1:2
  starts <- lapply(start$starts, function(point) stats::setNames(point[order], labels))
  run_metropolis(n, log_target = ed50_log_posterior, start = check_init(starts, NULL),
                 step_sd = step_sd, step_cov = step_cov, data = buffon::serum, burnin = burnin,
                 thin = thin, finish = "add_ed50")
}

ed50_log_posterior <- function(alpha, beta, dose, survived, mice) {
  sum(stats::dbinom(survived, mice, stats::plogis(alpha + beta * log(dose)), log = TRUE)) +
    stats::dnorm(alpha, 10, 10, log = TRUE) + stats::dnorm(beta, 1, 10, log = TRUE)
}

add_ed50 <- function(fit, reports) {
  ed50 <- exp(-fit$draws[, , "alpha"] / fit$draws[, , "beta"])
  fit$draws <- array(c(fit$draws, ed50), dim(fit$draws) + c(0, 0, 1),
                     chain_dimnames(c("alpha", "beta", "ed50")))
  add_step_cov(fit, reports)
}
