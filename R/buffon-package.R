#' buffon: Monte Carlo methods for plain R functions at compiled speed
#'
#' Type a density, an integrand or a simulator as an ordinary R function of one point. buffon
#' translates it (see [buffon_translator]), runs it on every core and reports each estimate with its
#' standard error.
#'
#' @section Conventions:
#' * Samplers take `n`, the number of draws to return, first.
#' * A density is passed as either `target` or `log_target`. Constants may be left out.
#' * A function describes **one point**. It is never handed a vector of points.
#' * Arguments bind by name. A function may name any of the point's variables (`lambda` gathers
#'   `lambda[1]`, `lambda[2]`, ...). If it names none, its first free argument gets the whole point.
#' * An entry of `data` fills the argument of that name, or else masks the variable of that name.
#' * `-Inf` is zero density. `NaN` is too, with a warning. `Inf` is an error.
#' * [set.seed()] governs everything: a seed gives the same numbers on any number of threads.
#'
#' @section Options:
#' \describe{
#'   \item{`buffon.threads`}{How many threads to use. The default is the cores available, and at
#'     most 2 under `R CMD check`.}
#'   \item{`buffon.engine`}{`"auto"` (the default) runs a function in Rust if it can, and otherwise
#'     in R with a message. `"rust"` makes that case an error. `"r"` never translates.}
#'   \item{`buffon.progress`}{Whether to show a bar once a call has run for two seconds. The default
#'     is `TRUE` in an interactive session.}
#' }
#'
#' @section Conditions:
#' Errors have the classes `buffon_error` and `buffon_error_<cause>`, warnings `buffon_warning` and
#' `buffon_warning_<cause>`, and messages `buffon_message` and `buffon_message_<cause>`. An error in
#' your own function reaches you unchanged, and Ctrl-C is R's usual interrupt.
#'
#' @useDynLib buffon, .registration = TRUE
#' @aliases buffon
"_PACKAGE"

#' Arguments that several functions share
#'
#' @param target A function of one point that returns its density up to a constant, or a
#'   distribution from [mc_dist()]. Give either this or `log_target`.
#' @param log_target A function of one point that returns its log density up to a constant.
#' @param data A named list or a data frame. An entry fills the function's argument of that name, or
#'   else masks the variable of that name, as [with()] does.
#' @name shared_arguments
#' @keywords internal
NULL
