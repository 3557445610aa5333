#' Simulated lemming years
#'
#' A **simulated** series of 100 years, in each of which lemmings were either plentiful or not. It
#' comes from the model `x[t] = 0.8 * x[t - 1] + rnorm(1)` with `x[0] = 0`, in which `y[t]` is 1
#' with probability `plogis(x[t])`. The state `x` is hidden.
#'
#' @format A data frame with 100 rows and one column, `y`: 1 for a year of plenty, and 0 otherwise.
#' @source Simulated by `data-raw/lemmings.R` in the package's sources.
#' @seealso [abc_lemmings()], and `vignette("sequential", "buffon")`.
#' @examples
#' plot(lemmings$y, type = "h", xlab = "year", ylab = "plenty")
"lemmings"
