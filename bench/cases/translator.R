# A translated log posterior against R's own evaluation of the same function, on one thread. The
# four models have the form and size of posteriordb's eight schools, kidiq, arK and garch11, on
# simulated data.
source("bench/models.R", local = TRUE)
one_thread <- options(buffon.threads = 1)
count <- 1e5

for (name in names(models)) {
  model <- models[[name]]
  points <- matrix(model$near * runif(count * length(model$near), 0.9, 1.1), count, byrow = TRUE)
  # R is timed on a fiftieth of the points.
  in_r <- function() vapply(seq_len(count / 50), function(i) model$log_target(points[i, ]), 0)
  expected <- in_r()
  race(paste("1e5 evaluations,", name), "R", if (name %in% c("arK", "garch")) 20 else 5,
       function() mc_compile(model$log_target, model$near)(points), in_r,
       function(value) isTRUE(all.equal(value[seq_along(expected)], expected, tolerance = 1e-12)),
       output = function(value) length(value) / count)

  # Both samplers' own work is counted. Costing four evaluations is a ratio of 0.25.
  run <- function(sampler, n, ...) {
    suppressWarnings(sampler(n, log_target = model$log_target, init = model$near, chains = 1,
                             lower = model$lower, upper = model$upper, ...))
  }
  steps <- function(fit) nrow(fit$draws) * if (is.null(fit$leapfrogs)) 1 else fit$leapfrogs
  race(paste("1e5 gradients in NUTS,", name), "1e5 evaluations in a random walk", 0.25,
       function() run(nuts_sample, 2e4, burnin = 200),
       function() run(mh_sample, 2e5, burnin = 0, step_sd = 1e-3),
       function(fit) !anyNA(fit$draws), runs = 3, output = function(fit) steps(fit) / count)

  took <- replicate(5, {
    buffon:::forget_translations()
    seconds(function() mc_compile(model$log_target, model$near))$time
  })
  print_row(paste("translating", name), "", c(stats::median(took), NA), NA, NA)
}
options(one_thread)
