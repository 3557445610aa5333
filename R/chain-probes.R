# Two mistakes leave chains that look well mixed and are wrong. Each is found by asking the target
# about points that the chain never visited.

# A function that gives the prepared `density` at the rows of a matrix, without asking about
# points outside the bounds of `kernel`.
target_heights <- function(kernel, density = kernel$target) {
  function(points) {
    inside <- colSums(t(points) < kernel$lower | t(points) > kernel$upper) == 0
    heights <- rep(-Inf, nrow(points))
    if (any(inside)) heights[inside] <- raw_log_density(density, points[inside, , drop = FALSE])
    heights
  }
}

# R takes a number within 1e-7 of a whole one as whole. So a walk on a discrete variable tunes its
# steps down to that size, and then moves happily without getting anywhere. `columns` are the
# variables that `heights` is a density of.
check_continuous <- function(fit, heights, columns = seq_along(fit$sampler$labels)) {
  point <- fit$draws[nrow(fit$draws), 1, seq_along(fit$sampler$labels)]
  whole <- abs(point - round(point)) <= 2e-7 * pmax(abs(point), 1)
  for (j in utils::head(columns[whole[columns] %in% TRUE], 20)) {
    nearby <- matrix(point, 4, length(point), byrow = TRUE)
    nearby[, j] <- round(point[j]) + c(-1, 1, -0.5, 0.5)
    possible <- quietly(heights(nearby)) > -Inf
    if (isTRUE(any(possible[1:2]) && !any(possible[3:4]))) {
      abort("discrete", "`", fit$sampler$labels[j], "` has density only at whole numbers, which ",
            "continuous steps never hit. Give mh_sample() a `proposal` that draws whole numbers, ",
            "or draw it directly in gibbs_sample().")
    }
  }
}

# Warns if the independent proposal `law` can never reach a noticeable part of the target.
check_reach <- function(fit, law, heights) {
  rows <- spaced_rows(nrow(fit$draws), ceiling(500 / ncol(fit$draws)))
  pilot <- stored_chains(fit$draws[rows, , , drop = FALSE], fit$engine)
  missed <- if (pilot$rows >= 100) find_missed(law, pilot, heights)
  share <- stats::plogis(log_sum(missed$log_mass))
  if (share > 0.1 / sqrt(prod(dim(fit$draws)[1:2]))) {
    warn("support", "`proposal` never reaches roughly ", format_number(100 * share, 2), "% of the ",
         "target, so the draws are wrong. Use a proposal that covers the target, or state its ",
         "bounds with `lower` and `upper`.")
  }
}
