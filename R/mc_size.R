#' How many points does a given precision take?
#'
#' Scales up a small pilot run. The standard error falls like `1 / sqrt(n)`, so the answer is the
#' variance of one point divided by the square of the standard error wanted.
#'
#' The answer is for the same kind of run as the pilot: for a Markov chain, it counts the draws of
#' all chains together. Stratified, Latin hypercube and Sobol points can improve faster than this
#' rule, so for them it may be far too many. To run until a precision is met instead, give `se` or
#' `rel_se` to [mc_expect()] or [mc_integrate()].
#'
#' @param pilot An [mc_estimate], or a numeric vector of independent values to be averaged.
#' @param se,rel_se A positive number: the standard error wanted, or that as a fraction of the
#'   estimate. Give exactly one. A 95% interval reaches about two standard errors each way.
#' @param ... Must be empty.
#' @return A whole number. For several quantities it is the largest that any needs.
#' @export
#' @examples
#' set.seed(1)
#' pilot <- mc_expect(function(x) x < 0, mc_dist("norm"), n = 1000)
#' mc_size(pilot, se = 0.00005)
#' mc_size(pilot, rel_se = 0.01)
mc_size <- function(pilot, se = NULL, rel_se = NULL, ...) {
  check_dots(list(...))
  check_given(pilot)
  precision <- check_precision(se, rel_se)
  if (!inherits(pilot, "mc_estimate")) {
    if (is.list(pilot) && !is.data.frame(pilot)) {
      abort_argument("pilot", "an estimate or numbers", pilot, "Make one with mc_expect().")
    }
    run <- run_average(stored_source(stored_numbers(pilot, "pilot")), list())
    pilot <- run[c("estimate", "se", "n")]
  }
  check_result(pilot)
  if (anyNA(pilot$se) || all(pilot$se == 0)) {
    abort("argument", "`pilot` shows no variance to plan from. Run a larger one.",
          fields = list(argument = "pilot"))
  }
  if (precision$relative && any(pilot$estimate == 0)) {
    abort("argument", "`rel_se` means nothing for an estimate of 0. Give `se` instead.",
          fields = list(argument = "rel_se"))
  }
  if (!is.null(pilot$cautions)) {
    warn("pilot", "The pilot is in doubt, and so is this size: ", pilot$cautions[1], ".")
  }
  goal <- precision$goal * if (precision$relative) abs(pilot$estimate) else 1
  max(2, ceiling(pilot$n * (pilot$se / goal)^2))
}
