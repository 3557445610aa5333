# Finds mass of the target that a proposal can never reach.
#
# No draw shows such mass, so the target is probed along lines that leave the proposal's support.
# What is found is kept as list(points, log_mass), and judged where the sample is used.

# Distances from the edge of the support, in standard deviations of the draws.
PROBE_DISTANCES <- 2^seq(-12, 30, by = 0.25)

# `law` is the prepared proposal and `stored` holds draws from it. `height` gives the log of the
# target at the rows of a matrix. `log_mass` is relative to the mass that the draws do cover.
find_missed <- function(law, stored, height, must_decay = TRUE) {
  axes <- utils::head(which(!is.infinite(law$lower) | !is.infinite(law$upper)), 10)
  if (length(axes) == 0 || stored$rows < 2) return(NULL)
  pilot <- stored_rows(stored, seq_len(min(stored$rows, 500)))
  through <- heaviest_draw(stored)
  found <- lapply(axes, function(axis) {
    line <- function(x) `[<-`(through[rep(1, length(x)), , drop = FALSE], , axis, x)
    whole <- all(pilot[, axis] == round(pilot[, axis]))
    mass <- function(x) height(line(x)) + log(if (whole) c(diff(x), 1) else cell_widths(x))
    sides <- lapply(c(-1, 1), function(side) {
      x <- outside_support(law, stored, axis, side, pilot[, axis], whole, line)
      log_mass <- if (length(x) > 1) quietly(mass(x))
      if (!is_missed_mass(log_mass, side, must_decay)) return(NULL)
      covered <- log_sum(quietly(mass(sort(unique(c(pilot[, axis], through[axis]))))))
      live <- log_mass > -Inf
      list(points = line(x[live]), log_mass = log_mass[live] - max(covered, -1e300, na.rm = TRUE))
    })
    join_missed(sides)
  })
  join_missed(found)
}

# A formula that is negative or does not die away out there, such as x^2 * (1 - x)^3 beyond 0 and 1,
# was never meant to be used there.
is_missed_mass <- function(log_mass, side, must_decay) {
  if (is.null(log_mass) || anyNA(log_mass) || !is.finite(max(log_mass))) return(FALSE)
  !must_decay || log_mass[if (side < 0) 1 else length(log_mass)] < max(log_mass) - 5
}

# Increasing values of the variable `axis` beyond one `side` of the support.
outside_support <- function(law, stored, axis, side, pilot, whole, line) {
  edge <- if (side < 0) law$lower[axis] else law$upper[axis]
  if (is.infinite(edge)) return(NULL)
  distances <- PROBE_DISTANCES * max(stats::sd(pilot), whole)
  if (whole) distances <- unique(ceiling(distances))
  if (!is.na(edge)) return(sort(edge + side * distances))
  # A hand-written proposal states no bounds, so ask its density beyond the outermost draw.
  edge <- (if (side < 0) min else max)(stored_column(stored, axis))
  x <- sort(edge + side * distances)
  density <- function(x) quietly(raw_log_density(law$log_density, line(x)))
  if (stored$size == 1 && length(pilot) >= 100) {
    # That density may itself omit the bounds. If it held up past the draws, there would be dozens.
    gap <- max(abs(edge - side * sort(side * pilot, decreasing = TRUE)[20]), whole)
    heights <- density(edge + side * c(0, 2 * gap))
    if (isTRUE(heights[2] >= heights[1])) return(x)
  }
  x[density(x) %in% -Inf]
}

cell_widths <- function(x) diff(c(x[1], (x[-1] + x[-length(x)]) / 2, x[length(x)]))

log_sum <- function(x) {
  top <- max(x, -Inf)
  if (is.finite(top)) top + log(sum(exp(x - top))) else top
}

join_missed <- function(parts) {
  log_mass <- unlist(lapply(parts, `[[`, "log_mass"))
  if (length(log_mass) == 0) return(NULL)
  list(points = do.call(rbind, lapply(parts, `[[`, "points")), log_mass = log_mass)
}

# The value of `code`, or NULL if it fails. The user never asked for these points, so a function has
# every right to object to them.
quietly <- function(code) tryCatch(suppressWarnings(code), error = function(e) NULL)

# A prepared log density at the rows of `points`, without the usual rules: NaN is -Inf, a negative
# density is NaN, and Inf stays.
raw_log_density <- function(density, points) {
  guarded <- identical(density$kind, "log_density")
  values <- evaluate_at(if (guarded) density$of else density, points)[, 1]
  logged <- !guarded || density$log_scale
  values[is.na(values)] <- if (logged) -Inf else 0
  if (logged) values else log(values)
}

# `missed` after `change` has been applied to it. If the points are lost on the way, their mass
# still counts.
change_missed <- function(missed, change) {
  if (is.null(missed)) return(NULL)
  (if (!is.null(missed$points)) quietly(change(missed))) %||% missed["log_mass"]
}

# Whether the mass that a weighted sample missed would move the estimates in `run`. `value` and
# `denominator` are the prepared functions that were averaged. Without `value`, any share of the
# mass that the sample could have resolved counts.
doubt_missed <- function(run, stored, value = NULL, denominator = NULL) {
  missed <- stored$missed
  if (is.null(missed)) return(NULL)
  shift <- max(stored$log_weights)
  mass <- exp(pmin(missed$log_mass - shift, 300))
  covered <- mean(exp(stored$log_weights - shift))
  bias <- if (!is.null(value) && !is.null(missed$points)) quietly({
    values <- evaluate_at(value, missed$points)
    if (stored$normalized && is.null(denominator)) {
      colSums(values * exp(missed$log_mass))
    } else {
      below <- if (is.null(denominator)) 1 else evaluate_at(denominator, missed$points)[, 1]
      total <- run$partner_mean[run$controls + 1] + sum(mass * below)
      (colSums(values * mass) - run$estimate * sum(mass * below)) / total
    }
  })
  share <- sum(mass) / (sum(mass) + covered)
  matters <- if (is.null(bias) || anyNA(bias)) {
    share > 0.1 / sqrt(stored$rows)
  } else {
    any(abs(bias) > run$se / 2 + 1e-9 * abs(run$estimate), na.rm = TRUE)
  }
  if (!matters) return(NULL)
  where <- if (!is.null(missed$points)) missed$points[which.max(missed$log_mass), ]
  new_doubt("support", "the proposal misses part of the target",
            "The proposal never reaches roughly ", format_number(100 * share, 2), "% of the target",
            if (!is.null(where)) paste(", such as the part near", format_point(signif(where, 3))),
            ", so the result is wrong. Use a proposal that covers the target, or have the target ",
            "be zero where it is not meant to apply.",
            if (!stored$normalized) paste(
              " For the probability of an event that the proposal does cover, give imp_sample() a",
              "target that integrates to one and `normalized = TRUE`."
            ))
}
