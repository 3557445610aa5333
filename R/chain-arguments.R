#' Arguments that the Markov chain samplers share
#'
#' @param n The number of draws to return from each chain.
#' @param init Where the chains start: a numeric vector, whose names become the variables' names, or
#'   a named list of numbers, vectors and matrices. For a different start in each chain, give an
#'   unnamed list of such starts, or a function that returns one. The function may take the chain's
#'   number. Starts that lie far apart make poor mixing easier to detect.
#' @param lower,upper Bounds on the variables: one number, one for each variable, or a named vector
#'   such as `c(sigma = 0)` for some of them. The target is never evaluated outside them.
#' @param burnin The number of iterations to discard first.
#' @param thin The number of iterations for each draw that is kept.
#' @param chains The number of chains, which run in parallel. If `init` lists several starts, the
#'   default is their number.
#' @param ... Not used: a misspelt argument is an error.
#' @name chain_arguments
#' @keywords internal
NULL
