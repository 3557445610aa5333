autoregression <- function(n, chains, phi) {
  replicate(chains, c(stats::filter(rnorm(n), phi, "recursive")))
}

test_that("every figure agrees with posterior", {
  skip_if_not_installed("posterior")
  set.seed(1)
  for (shape in list(c(2000, 4), c(1001, 3), c(301, 1), c(9, 2), c(14, 4))) {
    series <- function(phi) autoregression(shape[1], shape[2], phi)
    variables <- list(
      independent = series(0), sticky = series(0.9), slow = series(0.999), jumpy = series(-0.9),
      tied = round(series(0.5)), binary = series(0.3) > 0.5, heavy = series(0) / series(0),
      apart = series(0.2) + col(series(0)), offset = 1e6 + series(0.5),
      constant = series(0) * 0 + 0.1, infinite = replace(series(0), 3, Inf)
    )
    draws <- array(unlist(variables), c(shape, length(variables)),
                   list(NULL, NULL, names(variables)))
    theirs <- suppressWarnings(posterior::summarise_draws(
      posterior::as_draws_array(draws), "mean", "median", "sd",
      ~ posterior::quantile2(.x, c(0.025, 0.975)),
      mcse = posterior::mcse_mean, "ess_bulk", "ess_tail", "rhat"
    ))
    ours <- mc_summary(draws)
    expect_identical(names(ours), names(theirs))
    for (column in names(ours)[-1]) {
      a <- ours[[column]]
      b <- as.double(theirs[[column]])
      agree <- (is.na(a) & is.na(b)) | a == b | abs(a - b) <= 1e-7 * abs(b)
      expect_identical(ours$variable[!agree %in% TRUE], character(),
                       label = paste(column, shape[1]))
    }
  }
})

test_that("the effective size of an autoregression is the known one", {
  set.seed(1)
  draws <- array(autoregression(2000, 400, 0.8), c(2000, 4, 100))
  sizes <- mc_summary(draws)$ess_bulk
  expect_equal(mean(sizes), 8000 * 0.2 / 1.8, tolerance = 0.05)
  expect_thread_invariant(function() mc_summary(draws[, , 1:9]))
})

test_that("degenerate draws give NA, and never an error", {
  constant <- mc_summary(array(2L, c(100, 2, 1)))
  expect_identical(unlist(constant[c("mean", "sd", "ess_bulk", "rhat")], use.names = FALSE),
                   c(2, 0, NA, NA))
  expect_true(all(is.na(mc_summary(new_mc_chain(array(c(1:9, NA), c(10, 1, 1)), "r"))[-1])))
  for (n in 1:5) expect_identical(mc_summary(seq_len(n))[c("median", "mcse")],
                                  data.frame(median = (n + 1) / 2, mcse = NA_real_))
  for (bad in list(NULL, "a", list(1), numeric(), array(0, rep(2, 4)), iris, factor(1:3))) {
    expect_buffon_error(mc_summary(bad), "argument", "`x`")
  }
})

test_that("draws are taken in the forms of coda and posterior", {
  skip_if_not_installed("coda")
  skip_if_not_installed("posterior")
  set.seed(1)
  fit <- gibbs_pumps(200, chains = 3)
  forms <- list(fit, fit$draws, as.data.frame(fit), coda::as.mcmc.list(fit),
                posterior::as_draws_df(fit),
                posterior::as_draws_matrix(fit), posterior::as_draws_list(fit))
  for (form in forms) expect_identical(mc_summary(form), summary(fit))
  one <- mh_gamma(100)
  expect_identical(mc_summary(coda::as.mcmc(one)), summary(one))
  expect_identical(mc_summary(c(one$draws)), summary(one))
  expect_buffon_error(mc_summary(posterior::weight_draws(posterior::as_draws(one), 1:100)),
                      "weighted")
})
