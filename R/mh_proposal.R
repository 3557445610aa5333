#' A proposal for Metropolis-Hastings
#'
#' Describes how [mh_sample()] should propose its moves.
#'
#' @param draw A function `draw(from)` that returns a random point, given the current one. Like a
#'   target, it may instead name the point's variables.
#' @param log_density A function `log_density(to, from)` that returns the log density of proposing
#'   `to` from `from`, up to a constant that depends on neither. If its arguments have other names,
#'   the first is the new point. Leave it out only if the proposal is symmetric, so that it cancels.
#' @param ... Not used.
#' @return An object of class `mh_proposal`.
#' @examples
#' # Steps that multiply, for a positive variable.
#' scaling <- mh_proposal(
#'   draw = function(from) from * exp(rnorm(1, 0, 0.8)),
#'   log_density = function(to, from) dlnorm(to, log(from), 0.8, log = TRUE)
#' )
#' mh_sample(5000, function(x) dgamma(x, 5.3, 1.4), init = 1, proposal = scaling)
#' @export
mh_proposal <- function(draw, log_density = NULL, ...) {
  check_dots(list(...))
  if (!is.null(log_density)) check_function(log_density)
  if (length(formals(args(check_function(draw)))) == 0 && is.null(log_density)) {
    abort("argument", "`draw` ignores the current point, so the proposal is not symmetric and ",
          "needs its `log_density`. For a uniform one, that is function(to) 0.",
          fields = list(argument = "log_density"))
  }
  structure(list(draw = draw, log_density = log_density), class = "mh_proposal")
}

#' @export
print.mh_proposal <- function(x, ...) {
  cat(if (is.null(x$log_density)) "A symmetric" else "A", "Metropolis-Hastings proposal\n")
  for (name in names(Filter(is.function, unclass(x)))) {
    cat(name, ": ", paste(trimws(deparse(x[[name]]), "right"), collapse = "\n  "), "\n", sep = "")
  }
  invisible(x)
}

# The job, settings and wording for a `proposal` that moves points of `layout`.
prepare_proposal <- function(proposal, layout, data) {
  if (inherits(proposal, "mc_dist")) {
    dist <- prepare_dist(proposal, data, "proposal", c("draw", "log_density"), layout)
    return(list(job = "chain.hastings", method = "independence Metropolis-Hastings", law = dist,
                settings = c(dist[c("draw", "log_density")], independent = TRUE),
                advice = "The proposal should resemble the target, with tails at least as heavy."))
  }
  if (!inherits(proposal, "mh_proposal")) {
    abort_argument("proposal", "an mc_dist() or an mh_proposal()", proposal,
                   if (is.function(proposal)) "Wrap it as mh_proposal(draw, log_density).")
  }
  settings <- list(independent = FALSE,
                   draw = prepare_function(proposal$draw, layout, data, "draw", layout$size))
  if (!is.null(proposal$log_density)) {
    pair <- move_layout(proposal$log_density, layout, data)
    settings$log_density <- prepare_density(proposal$log_density, TRUE, pair, data, "log_density")
  }
  list(job = "chain.hastings", method = "Metropolis-Hastings", settings = settings,
       advice = "See `accept_rate`: the proposal's moves may be too long or too short.")
}

# The layout of the new point followed by the old, under the names that `log_density` has for them.
move_layout <- function(log_density, layout, data) {
  arguments <- setdiff(names(formals(args(log_density))), c(names(data), "..."))
  roles <- c("to", "from")
  unclaimed <- which(!roles %in% arguments)
  spare <- utils::head(setdiff(arguments, roles), length(unclaimed))
  roles[unclaimed[seq_along(spare)]] <- spare
  point <- slot_value(layout$whole, numeric(layout$size))
  values_layout(stats::setNames(list(point, point), roles))
}
