# A translated log posterior against R's own evaluation of the same function, on one thread. The
# four models have the form and size of posteriordb's eight schools, kidiq, arK and garch11, on
# simulated data.
source("bench/models.R", local = TRUE)
one_thread <- options(buffon.threads = 1)

for (name in names(models)) {
  model <- models[[name]]
  goal <- if (name %in% c("arK", "garch")) 20 else 5
  points <- matrix(model$near * runif(2e4 * length(model$near), 0.9, 1.1), 2e4, byrow = TRUE)
  in_r <- function() vapply(seq_len(nrow(points)), function(i) model$log_target(points[i, ]), 0)
  expected <- in_r()
  race(paste("20,000 evaluations,", name), "R", goal,
       function() mc_compile(model$log_target, model$near)(points), in_r,
       function(value) isTRUE(all.equal(value, expected, tolerance = 1e-12)), runs = 3)

  # A chain can only ask for one point at a time. Its own work is counted against us.
  steps <- function() {
    suppressWarnings(mh_sample(2e4, log_target = model$log_target, init = model$near,
                               step_sd = 1e-3,
                               burnin = 0, chains = 1))$accept_rate
  }
  race(paste("the same, one at a time in a chain,", name), "R", NA, steps, in_r,
       function(value) !anyNA(value), runs = 3)
}
options(one_thread)
