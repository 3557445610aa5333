#' Failures of ten pumps
#'
#' How often each of ten pumps in a nuclear power plant failed, and for how long it was watched.
#'
#' @format A data frame with 10 rows:
#' \describe{
#'   \item{`failures`}{The number of failures.}
#'   \item{`time`}{The time observed, in thousands of hours.}
#' }
#' @source Gaver and O'Muircheartaigh (1987), as analysed by Gelfand and Smith (1990).
#' @seealso [gibbs_pumps()]
#' @examples
#' with(pumps, failures / time)
"pumps"

#' Survival of mice given a serum
#'
#' Five groups of 40 mice were each given a dose of a protective serum.
#'
#' @format A data frame with 5 rows:
#' \describe{
#'   \item{`dose`}{The dose, in cubic centimetres.}
#'   \item{`survived`}{How many mice survived.}
#'   \item{`mice`}{How many mice had that dose.}
#' }
#' @source A classic bioassay, as tabulated in lecture notes on Monte Carlo methods.
#' @seealso [mh_ed50()]
#' @examples
#' plot(survived / mice ~ dose, serum, log = "x")
"serum"

#' Times between failures of an aircraft's air conditioning
#'
#' The intervals between successive failures of the air conditioning of one aircraft, number 7910.
#'
#' @format A data frame with 15 rows and one column, `hours`: the operating hours between failures.
#' @source Proschan (1963).
#' @examples
#' # With exponential times and a Gamma(5, rate 500) prior, the failure rate's posterior is gamma.
#' c(shape = 5 + nrow(aircon), rate = 500 + sum(aircon$hours))
"aircon"
