on_both_engines <- function(check) {
  check("rust")
  with_r_engine(check("r"))
}

test_that("means, biases, variances and RMSEs agree with their exact values", {
  on_both_engines(function(engine) {
    set.seed(1)
    study <- mc_study(5000, function(n, top) max(runif(n, 0, top)), list(n = c(2, 10), top = 1:2),
                      truth = function(top) top)
    expect_identical(study$engine, engine)
    expect_identical(dim(study$values), c(5000L, 1L, 4L))
    with(summary(study), {
      expect_equal(n, c(2, 10, 2, 10))
      expect_within_error(mean, top * n / (n + 1), mean_se)
      expect_within_error(bias, -top / (n + 1), bias_se)
      expect_within_error(variance, top^2 * n / (n + 1)^2 / (n + 2), variance_se)
      expect_within_error(rmse, top * sqrt(2 / (n + 1) / (n + 2)), rmse_se)
    })
  })
})

test_that("the reported errors give 95% intervals", {
  set.seed(2)
  studies <- summary(mc_study(1000, function() runif(1000), truth = 0))
  with(studies, {
    covered <- abs(cbind((mean - 1 / 2) / mean_se, (variance - 1 / 12) / variance_se,
                         (rmse - sqrt(1 / 3)) / rmse_se)) < qnorm(0.975)
    expect_true(all(colMeans(covered) > 0.92 & colMeans(covered) < 0.98))
  })
})

test_that("the course's ratio has its variance by each of three methods", {
  set.seed(3)
  normal <- mc_dist("norm", 0, sqrt(0.5))
  trial <- function(method, size) {
    if (method == "rejection") {
      posterior <- function(x) dcauchy(x) * dnorm(x, 0, sqrt(0.5))
      return(mean(rej_sample(size, posterior, normal, M = 1 / pi)$draws))
    }
    x <- if (method == "normal") rnorm(size, 0, sqrt(0.5)) else rcauchy(size)
    w <- if (method == "normal") dcauchy(x) else dnorm(x, 0, sqrt(0.5))
    sum(x * w) / sum(w)
  }
  grid <- data.frame(method = factor(c("rejection", "normal", "cauchy")), size = 500)
  study <- expect_silent(mc_study(1000, trial, grid, truth = 0))
  with(summary(study), {
    expect_within_error(bias, 0, bias_se)
    expect_within_error(500 * variance, c(0.319484, 0.238188, 0.343155), 500 * variance_se)
  })
  expect_lt(mc_levene(study)$p.value, 0.01)
})

test_that("settings may be strings and functions, and truths go by name or by setting", {
  set.seed(4)
  study <- mc_study(2000, function(f, law) f(if (law == "exp") rexp(3) else runif(3)),
                    list(f = list(low = min, high = max), law = c("exp", "unif")),
                    truth = c(1 / 3, 11 / 6, 1 / 4, 3 / 4))
  expect_identical(study$grid$f, c("low", "high", "low", "high"))
  with(summary(study), expect_within_error(bias, 0, bias_se))
  study <- mc_study(5, function() c(a = runif(1), b = mean + runif(1)), list(mean = 1:2), c(b = 2))
  expect_identical(summary(study)$truth, c(NA, 2, NA, 2))
  expect_identical(summary(study)$grid_mean, c(1L, 1L, 2L, 2L))
  expect_identical(as.data.frame(study)$b, as.vector(study$values[, "b", ]))
})

test_that("common random numbers pair the trials, however many numbers each uses", {
  on_both_engines(function(engine) {
    set.seed(5)
    trial <- function(n) runif(n)[1]
    paired <- mc_study(200, trial, list(n = c(1, 7)), common = TRUE)$values
    expect_identical(paired[, 1, 1], paired[, 1, 2])
    expect_follows(paired[, 1, 1], punif)
    expect_false(identical(paired, mc_study(200, trial, list(n = c(1, 7)), common = TRUE)$values))
    apart <- mc_study(200, trial, list(n = c(1, 1)))$values
    expect_within_error(cor(apart[, 1, 1], apart[, 1, 2]), 0, sqrt(1 / 200))
  })
})

test_that("failed trials are counted and the rest are kept", {
  trial <- function(p) {
    u <- runif(1)
    if (u < p) stop("too small")
    if (u > 0.9) NaN else u
  }
  on_both_engines(function(engine) {
    set.seed(6)
    expect_warning(study <- mc_study(2000, trial, list(p = c(0, 0.25, 1))), "too small",
                   class = "buffon_warning_failed_trials")
    expect_identical(study$engine, engine)
    expect_share(study$failed[1:2] / 2000, c(0.1, 0.35), 2000)
    expect_identical(study$failed, colSums(is.na(study$values[, 1, ])))
    expect_identical(study$failed[3], 2000)
    expect_follows(stats::na.omit(study$values[, 1, 2]), punif, 0.25, 0.9)
    expect_output(print(study), "Commonest failure.*too small")
    expect_buffon_error(mc_study(5, trial, list(p = 1)), "failed_trials", "too small")
  })
})

test_that("values with an infinite variance draw a warning", {
  set.seed(8)
  expect_warning(mc_study(5000, function(df) mean(rt(5, df)), list(df = c(30, 1))), "setting 2",
                 class = "buffon_warning_heavy_tail")
})

test_that("a seed fixes a study, also when its trials call buffon", {
  expect_thread_invariant(function() mc_study(300, function(n) mean(rnorm(n)), list(n = 2:3)))
  trial <- function() mc_expect(exp, mc_dist("unif"), n = 100)
  expect_thread_invariant(function() mc_study(5, trial))
})

test_that("it prints and plots", {
  set.seed(7)
  study <- mc_study(50, function(n) c(a = mean(rnorm(n)), b = rnorm(1)), list(n = 1:15), truth = 0)
  expect_output(print(study), "15 settings.*rmse.*10 more rows")
  withr::local_pdf(NULL)
  for (what in c("values", "mean", "bias", "variance", "rmse")) expect_silent(plot(study, what))
  expect_buffon_error(plot(mc_study(5, function() runif(1)), "bias"), "argument", "truth")
})

test_that("mistakes are named", {
  draw <- function(n) mean(rnorm(n))
  expect_buffon_error(mc_study(5, draw), "binding", "`n`")
  expect_buffon_error(mc_study(5, draw, 1:3), "argument", "grid")
  expect_buffon_error(mc_study(5, draw, list(n = 1), data = list(n = 2)), "binding", "both")
  expect_buffon_error(mc_study(5, draw, list(n = 1:2), truth = 1:3), "argument", "truth")
  expect_buffon_error(mc_study(5, function(n) rnorm(n), list(n = 1:2)), "value", "every setting")
  expect_buffon_error(with_r_engine(mc_study(5, function() "a")), "value", "numbers")
  expect_warning(mc_study(5, draw, list(n = 1, sd = 2)), "`sd`",
                 class = "buffon_warning_unused_data")
})
