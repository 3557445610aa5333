# Every state of a small lattice with classes 1 to k, one in a row, and its number of unlike pairs.
list_states <- function(dim, k, periodic = FALSE) {
  states <- as.matrix(expand.grid(rep(list(seq_len(k)), prod(dim))))
  site <- matrix(seq_len(prod(dim)), dim[1])
  if (periodic) {
    from <- c(site, site)
    to <- c(site[c(2:dim[1], 1), ], site[, c(2:dim[2], 1)])
  } else {
    from <- c(site[-dim[1], ], site[, -dim[2]])
    to <- c(site[-1, ], site[, -1])
  }
  list(states = states, unlike = rowSums(states[, from] != states[, to]))
}

LATTICE_METHODS <- c("gibbs", "metropolis", "swendsen-wang")

# Expects the means of the variables `names(exact)` within their Monte Carlo errors.
expect_means_near <- function(fit, exact) {
  fit$draws <- fit$draws[, , names(exact), drop = FALSE]
  expect_chain_moments(fit, exact)
}

# Expects `code` to draw something in silence, and to leave the graphical settings as they were.
expect_tidy_plot <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  kept <- c("mfrow", "mar", "mgp", "cex")
  before <- graphics::par(kept)
  testthat::expect_silent(code)
  testthat::expect_gt(length(grDevices::recordPlot()[[1]]), 3)
  testthat::expect_identical(graphics::par(kept), before)
}
