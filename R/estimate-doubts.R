# Reasons not to trust an estimate. Each function takes a run from run_average() and returns a
# doubt or NULL. One cause often shows in several ways, so only the worst is raised.

# `brief` is a line for print(), `...` is pasted into the warning, and `unknown` lists the values
# whose standard error cannot be told at all.
new_doubt <- function(cause, brief, ..., unknown = NULL, fields = list()) {
  list(cause = cause, brief = stats::setNames(brief, cause), message = paste0(...),
       unknown = unknown, fields = fields)
}

raise_doubt <- function(doubts) {
  doubt <- Find(Negate(is.null), doubts)
  if (!is.null(doubt)) warn(doubt$cause, doubt$message, fields = doubt$fields)
  invisible(doubt)
}

# How messages call each value of the function `arg`.
value_names <- function(arg, count, labels) {
  if (count == 1) return(backtick(arg))
  paste0("value ", if (is.null(labels)) seq_len(count) else backtick(labels), " of `", arg, "`")
}

# The variance is infinite for a Pareto shape above 1/2. The fitted shape must clear that by a
# `margin` of its own standard errors, which dependence between the draws makes larger, and by
# a little more when the tail is so short that its values are hardly extreme.
is_heavy <- function(shape, length, margin, inefficiency = 1) {
  !is.na(shape) & shape > 0.5 + margin * 1.5 * sqrt(inefficiency / length) + 3 / length
}

# Weights are held to a stricter standard than values: their tail shows itself only slowly, and
# another proposal is always to be had.
TAIL_MARGINS <- c(values = 1.5, weights = 0.5)

# `names` says what each column of terms is; `hint` is advice on a cure.
doubt_tails <- function(run, names, weighted, hint = NULL) {
  columns <- seq_along(names)
  heavy <- is_heavy(run$tail_shape, run$tail_length, TAIL_MARGINS[["values"]], run$inefficiency)
  if (!any(heavy[columns])) return(NULL)
  worst <- which.max(ifelse(heavy, run$tail_shape, -Inf)[columns])
  shape <- run$tail_shape[worst]
  hint <- hint %||% if (weighted) {
    "Use a proposal with heavier tails, or one that puts more draws where these values are."
  } else {
    "Check that the mean exists. If it does, importance sampling (imp_sample()) can help."
  }
  new_doubt("heavy_tail", "a heavy tail makes the standard error unreliable",
            "A few extreme points dominate the average of ", names[worst],
            if (weighted) " times the weights", " (Pareto k = ", format_number(shape, 2),
            ", where 0.5 or more means infinite variance). The standard error cannot be trusted. ",
            hint, fields = list(pareto_k = shape))
}

# `hint` is added to the advice.
doubt_weights <- function(run, hint = NULL) {
  last <- length(run$tail_shape)
  if (!run$self_normalized) return(NULL)
  shape <- run$tail_shape[last]
  if (is_heavy(shape, run$tail_length[last], TAIL_MARGINS[["weights"]], run$inefficiency)) {
    return(new_doubt(
      "weights", "the importance weights have a heavy tail",
      "A few huge weights dominate the sample (Pareto k = ", format_number(shape, 2), ", where ",
      "0.5 or more means infinite variance), so neither estimates nor their errors can be ",
      "trusted. Use a proposal that is closer to the target and has heavier tails, such as a t ",
      "distribution.", hint,
      fields = list(pareto_k = shape)
    ))
  }
  effective <- run$n / (1 + (run$n - 1) * (run$partner_se[run$controls + 1] /
                                             run$partner_mean[run$controls + 1])^2)
  if (isTRUE(effective < min(10, run$n / 10))) {
    new_doubt("weights", "nearly all the weight is on a few draws",
              "Nearly all the weight is on a few draws (an effective sample size of ",
              format_number(effective, 2), " from ", format_count(run$n), "), so neither ",
              "estimates nor their errors can be trusted. Use a proposal that is closer to the ",
              "target.", hint)
  }
}

# An event that never happened looks like a sure 0, and if `certain` one that always did like a sure
# 1. `f` is the user's function, which may be a plain number or may compare nothing.
doubt_no_hits <- function(run, names, f, hint, certain = TRUE) {
  if (is.numeric(body(f))) return(NULL)
  compares <- certain && any(mentioned_names(f) %in% c("<", ">", "<=", ">=", "==", "!=", "%in%"))
  constant <- run$constant[seq_along(names)] == 1
  unseen <- which(constant & (run$estimate == 0 | (compares & run$estimate == 1)))
  if (length(unseen) == 0 || run$n < 2) return(NULL)
  new_doubt("no_hits", "every point gave the same value, so the error is unknown",
            "At all ", format_count(run$n), " points, ", names[unseen[1]], " was ",
            run$estimate[unseen[1]], ", so there is no standard error. The chance of any other ",
            "value is probably below ", format_number(min(1, 3 / run$n), 2), ", but need not be ",
            "zero. ", hint, unknown = unseen)
}

doubt_few_hits <- function(run, names, hint) {
  hits <- run$exceptions[seq_along(names)]
  rare <- which(hits > 0 & hits < 5)[1]
  if (is.na(rare) || run$n < 100) return(NULL)
  new_doubt("few_hits", "it rests on too few hits for the standard error to be reliable",
            "At all but ", hits[rare], " of ", format_count(run$n), " points, ", names[rare],
            " had the same value. That is too few hits for a reliable standard error. ", hint)
}

RARE_EVENT_HINT <- "Use more points, or aim them at the event with imp_sample()."

doubt_precision <- function(run) {
  if (run$precise) return(NULL)
  arg <- precision_argument(run$precision)
  reached <- max(if (run$precision$relative) run$se / abs(run$estimate) else run$se)
  new_doubt("precision", "the precision asked for was not reached",
            "`", arg, "` = ", run$precision$goal, " would take more than `max_n` = ",
            format_count(run$precision$max_n), " points, so the run stopped after ",
            format_count(run$n), " with ", format_number(reached, 2), ". Ask for less or raise ",
            "`max_n`.",
            if (run$precision$relative) " If the answer may be zero, give `se` instead.")
}

doubt_error_unknown <- function(run) {
  if (!anyNA(run$se)) return(NULL)
  new_doubt("no_error", "the standard error is unknown",
            "There are too few distinct draws to estimate a standard error. Use more of them.")
}

# A control with the wrong mean would shift the estimate by an amount that no error reveals.
check_control_draws <- function(run, control_mean, names, stored) {
  controls <- seq_along(control_mean)
  unit <- if (run$self_normalized) {
    1 / run$partner_mean[run$controls + 1]
  } else {
    exp(max(stored$log_weights %||% 0))
  }
  gap <- run$partner_mean[controls] * unit
  se <- run$partner_se[controls] * unit
  # A small sample of a skewed control strays further than Student's t allows.
  effective <- max(2, run$n / run$inefficiency)
  limit <- stats::qt(1e-9, effective - 1, lower.tail = FALSE) * (1 + 10 / sqrt(effective))
  # An event that was never seen has no spread, but a chance below 20 / n contradicts nothing.
  slack <- ifelse(se == 0, 20 / effective, 1e-12 * abs(control_mean))
  wrong <- which(abs(gap) > limit * se + slack)[1]
  if (is.na(wrong)) return(invisible())
  abort("control_mean", "The draws contradict `control_mean`: the mean of ", names[wrong], " is ",
        format_number(control_mean[wrong] + gap[wrong], 5), " with standard error ",
        format_number(se[wrong], 2), ", not ", format_number(control_mean[wrong]), ". Give its ",
        "exact mean as `control_mean`, which is 0 if left out.",
        fields = list(argument = "control_mean"))
}

# Warns if the weights of `stored` are unfit for describing its whole distribution.
judge_weights <- function(stored) {
  if (is.null(stored$log_weights)) return(invisible())
  weights_only <- list(draws = stored$log_weights, rows = stored$rows, size = 1,
                       log_weights = stored$log_weights, normalized = FALSE)
  run <- run_average(stored_source(weights_only), list())
  raise_doubt(list(doubt_missed(run, stored), doubt_weights(run)))
}
