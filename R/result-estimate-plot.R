# The plot of an mc_estimate.

#' @rdname mc_estimate
#' @export
plot.mc_estimate <- function(x, parm, level = 0.95, exact = NULL, ...) {
  labels <- quantity_names(x)
  chosen <- if (missing(parm)) seq_along(labels) else choose_among(parm, labels, "parm")
  chosen <- utils::head(chosen, 9)
  reach <- rep_len(interval_reach(x, level), length(labels))
  if (!is.null(exact)) {
    exact <- rep_len(check_numbers(exact, size = c(1, length(chosen))), length(chosen))
  }
  with_panels(length(chosen), for (i in seq_along(chosen)) {
    j <- chosen[i]
    plot_running(running_estimate(x, j), reach[j], level, exact[i], labels[j], i == 1, ...)
  })
  invisible(x)
}

# Evaluates `code` with room for `count` plots. A lone plot leaves the user's own layout alone.
with_panels <- function(count, code) {
  if (count > 1) {
    saved <- graphics::par(c("mfrow", "cex", "mex", "mar", "mgp"))
    on.exit(graphics::par(saved))
    graphics::par(mfrow = c(round(sqrt(count)), ceiling(sqrt(count))),
                  mar = c(3.5, 3.5, 1.5, 1), mgp = c(2.2, 0.7, 0))
  }
  code
}

# Vertical `limits` with room above them for a legend of that many `lines`.
with_headroom <- function(limits, lines) {
  share <- min(0.4, 0.85 * (lines + 0.5) * graphics::par("csi") / graphics::par("pin")[2])
  limits + c(0, diff(limits) * share / (1 - share))
}

# A horizontal axis that reads 100,000 and not 1e+05, unless the user's `...` asks for their own.
count_axis <- function(...) {
  if (any(c("xaxt", "axes") %in% ...names())) return()
  at <- graphics::axTicks(1)
  graphics::axis(1, at, format_count(at))
}

# The steps of quantity `j`, ending with the result itself.
running_estimate <- function(x, j) {
  last <- data.frame(n = x$n[j], estimate = x$estimate[[j]], se = x$se[[j]])
  trace <- x[["trace"]]
  if (is.null(trace) || j > ncol(trace$estimate)) return(last)
  steps <- data.frame(n = trace$n, estimate = trace$estimate[, j], se = trace$se[, j])
  rbind(steps[steps$n < last$n & is.finite(steps$estimate + steps$se), ], last)
}

plot_running <- function(steps, reach, level, exact, label, explain, ...) {
  colours <- plot_colours(2)
  shade <- grDevices::adjustcolor(colours[1], 0.25)
  spread <- reach * ifelse(is.na(steps$se), 0, steps$se)
  lower <- steps$estimate - spread
  upper <- steps$estimate + spread
  # The first few steps swing so widely that they would flatten the rest.
  settled <- steps$n >= max(steps$n) / 25
  ylim <- range(lower[settled], upper[settled], exact)
  keys <- seq_len(2 + !is.null(exact))
  if (explain) ylim <- with_headroom(ylim, length(keys))
  plot_with(graphics::plot, list(x = steps$n, y = steps$estimate, type = "n", xlab = "draws",
                                 ylab = label, ylim = ylim, xaxt = "n"), ...)
  count_axis(...)
  if (nrow(steps) > 1) {
    graphics::polygon(c(steps$n, rev(steps$n)), c(lower, rev(upper)), col = shade, border = NA)
  } else {
    graphics::segments(steps$n, lower, steps$n, upper, col = shade, lwd = 8, lend = "butt")
  }
  graphics::lines(steps$n, steps$estimate, type = if (nrow(steps) > 1) "l" else "p", pch = 19,
                  col = colours[1], lwd = 2)
  graphics::abline(h = exact, col = colours[2], lty = 2, lwd = 2)
  if (explain) {
    graphics::legend("topright", c("estimate", paste0(100 * level, "% interval"), "exact")[keys],
                     col = c(colours[1], shade, colours[2])[keys], lwd = c(2, 8, 2)[keys],
                     lty = c(1, 1, 2)[keys], bty = "n", cex = 0.85)
  }
}
