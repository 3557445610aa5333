#' The period of a linear congruential generator
#'
#' The length of the cycle that the generator falls into from `seed`. It comes from the prime
#' factors of `m`, not from counting, so any modulus takes a moment.
#'
#' @inheritParams lcg
#' @return A number. If it is too large for a double to hold exactly, its attribute `digits` has the
#'   exact value as a string.
#' @examples
#' lcg_period(a = 1103515245, c = 12345, m = 2^31, seed = 1) == 2^31
#' lcg_period(a = 65539, c = 0, m = 2^31, seed = 1) == 2^29
#' lcg_period(a = 5, c = 2, m = 16, seed = 1)
#' @export
lcg_period <- function(a, c, m, seed, ...) {
  check_dots(list(...))
  out <- run_job("sample.lcg_period", check_lcg(a, c, m, seed, substitute(m)), key = FIXED_KEY)
  structure(out$period, digits = if (sprintf("%.0f", out$period) != out$digits) out$digits)
}
