# Plots of an mc_filter.

#' @rdname mc_filter
#' @export
plot.mc_filter <- function(x, variable = NULL, type = "state", ...) {
  check_result(x)
  type <- check_choice(type, c("state", "paths", "ess"))
  if (is.na(x$mean[1]) || type == "paths" && x$log_lik == -Inf) {
    abort("collapse", "The filter collapsed, so there is nothing to plot.")
  }
  if (type == "paths" && is.null(x[["paths"]])) {
    abort("argument", "This filter kept no paths. Run it again with, say, `paths = 20`.",
          fields = list(argument = "type"))
  }
  if (type == "ess") {
    plot_filter_ess(x, ...)
    return(invisible(x))
  }
  chosen <- choose_among(variable %||% seq_len(min(6, ncol(x$mean))), colnames(x$mean), "variable")
  with_panels(length(chosen), for (j in chosen) {
    if (type == "paths") {
      plot_filter_paths(x, j, ...)
    } else {
      plot_filter_state(x, j, legend = j == chosen[1], ...)
    }
  })
  invisible(x)
}

# Axes for `values` over time, with room above them if there is to be a `legend`.
time_axes <- function(fit, values, label, legend, ...) {
  limits <- range(values, finite = TRUE)
  defaults <- list(x = NA, xlim = c(1, length(fit$ess)), xlab = "time", ylab = label,
                   ylim = if (legend) with_headroom(limits, 1) else limits)
  plot_with(graphics::plot, defaults, ...)
}

plot_filter_state <- function(fit, j, legend, ...) {
  times <- which(!is.na(fit$mean[, j]))
  centre <- fit$mean[times, j]
  probs <- fit$filter$probs
  if (length(unique(probs)) > 1) {
    band <- c(fit$quantiles[times, j, which.min(probs)],
              rev(fit$quantiles[times, j, which.max(probs)]))
    name <- paste0(format_number(100 * diff(range(probs))), "% band")
  } else {
    band <- c(centre - 2 * fit$sd[times, j], rev(centre + 2 * fit$sd[times, j]))
    name <- "2 sd"
  }
  colours <- c(plot_colours(1), grDevices::adjustcolor(plot_colours(1), 0.25), plot_colours(2)[2])
  time_axes(fit, c(band, centre), colnames(fit$mean)[j], legend, ...)
  graphics::polygon(c(times, rev(times)), band, col = colours[2],
                    border = if (length(times) == 1) colours[2] else NA)
  graphics::lines(times, centre, col = colours[1], lwd = 2,
                  type = if (length(times) == 1) "p" else "l")
  smoothed <- !is.null(fit$smoothed_mean)
  if (smoothed) graphics::lines(fit$smoothed_mean[, j], col = colours[3], lwd = 2)
  if (legend) {
    graphics::legend("top", c("filtered", name, if (smoothed) "smoothed"), col = colours,
                     lwd = c(2, 8, 2), horiz = TRUE, bty = "n", cex = 0.85)
  }
}

plot_filter_paths <- function(fit, j, ...) {
  shown <- seq_len(min(100, nrow(fit$paths)))
  paths <- t(matrix(fit$paths[shown, , j], length(shown)))
  time_axes(fit, paths, colnames(fit$mean)[j], FALSE, ...)
  graphics::matlines(paths, lty = 1,
                     col = grDevices::adjustcolor(plot_colours(1), max(0.15, length(shown)^-0.4)))
}

plot_filter_ess <- function(fit, ...) {
  n <- nrow(fit$particles)
  time_axes(fit, c(0, n), "effective particles", TRUE, ...)
  graphics::lines(fit$ess, col = plot_colours(1))
  graphics::abline(h = fit$filter$threshold * n, lty = 2)
  smoothed <- !is.null(fit$smoothed_ess)
  if (smoothed) graphics::lines(fit$smoothed_ess, col = plot_colours(2)[2])
  graphics::legend("top", c("filtered", "threshold", if (smoothed) "smoothed"), lty = c(1, 2, 1),
                   col = plot_colours()[c(1, 7, 2)], horiz = TRUE, bty = "n", cex = 0.85)
}
