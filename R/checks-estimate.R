# Argument checks for estimates.

# The most points that one estimate may use. They are never stored.
MAX_POINTS <- 1e13

ESTIMATE_METHODS <- c("plain", "antithetic", "stratified", "latin", "sobol")

# The first stage of a run to a given precision, when `n` is left out.
PILOT_SIZE <- 1e4

# How to place points, as list(n, method, precision, given). `given` names the arguments that the
# caller's own call included.
check_design <- function(n, method, se, rel_se, max_n, given) {
  method <- check_choice(method, ESTIMATE_METHODS)
  n <- check_count(n, min = if (method == "plain") 2 else 4, max = MAX_POINTS)
  max_n <- check_count(max_n, min = 4, max = MAX_POINTS)
  precision <- NULL
  if (!is.null(se) || !is.null(rel_se)) {
    precision <- c(check_precision(se, rel_se), max_n = max_n)
    if (!"n" %in% given) n <- min(PILOT_SIZE, max_n)
  }
  list(n = n, method = method, precision = precision, given = given)
}

check_precision <- function(se, rel_se) {
  arg <- check_one_of(se = se, rel_se = rel_se)
  list(goal = check_positive(se %||% rel_se, arg), relative = arg == "rel_se")
}

# Draws that exist already can be neither placed nor added to.
check_no_design <- function(design) {
  arg <- c(if (design$method != "plain") "method", intersect("n", design$given),
           if (!is.null(design$precision)) precision_argument(design$precision))[1]
  if (!is.null(arg)) {
    abort("argument", "`", arg, "` applies only when `x` is a distribution. Here `x` holds draws ",
          "that are already made, and all of them are used: leave `", arg, "` out.",
          fields = list(argument = arg))
  }
}

precision_argument <- function(precision) if (precision$relative) "rel_se" else "se"

# Control variates as a list of functions, each named as messages should call it.
check_controls <- function(control_variate) {
  if (is.null(control_variate)) return(list())
  if (is.function(control_variate)) return(list(control_variate = control_variate))
  if (!is.list(control_variate) || is.object(control_variate)) {
    abort_argument("control_variate", "a function or a list of functions", control_variate)
  }
  args <- sprintf("control_variate[[%d]]", seq_along(control_variate))
  stats::setNames(Map(check_function, control_variate, args), args)
}

check_control_mean <- function(control_mean, controls) {
  if (is.list(control_mean)) control_mean <- unlist(control_mean)
  control_mean <- check_numbers(control_mean, size = unique(c(1, max(controls, 1))))
  if (controls == 0 && control_mean != 0) {
    abort("argument", "`control_mean` is given, but there is no `control_variate`.",
          fields = list(argument = "control_mean"))
  }
  rep_len(control_mean, controls)
}

check_probs <- function(probs) {
  probs <- check_numbers(probs)
  if (any(probs < 0 | probs > 1)) {
    abort_argument("probs", "between 0 and 1", probs[probs < 0 | probs > 1][1])
  }
  probs
}

# `law` is a prepared proposal, and `use` is what needs its constant.
check_normalized_proposal <- function(law, use) {
  if (!isTRUE(law$normalized)) {
    abort("argument", use, " needs the proposal's density with its constant. If it integrates to ",
          "one, say so with mc_custom(..., normalized = TRUE).",
          fields = list(argument = "proposal"))
  }
}

# Every quantity has sums of its own, and one more for each control.
check_term_counts <- function(values, controls) {
  if (controls > 200) {
    abort("argument", "`control_variate` gives ", format_count(controls), " values, but the most ",
          "is 200. Keep those that explain most of `h`.",
          fields = list(argument = "control_variate"))
  }
  most <- min(1e5, floor(2e6 / controls))
  if (values > most) {
    abort("argument", "There are ", format_count(values), " quantities to estimate, but the most ",
          "in one call is ", format_count(most), ". Does the function describe one point?")
  }
}
