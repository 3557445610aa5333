fit <- withr::with_seed(1, gibbs_pumps(300, burnin = 10, thin = 2, chains = 3))

test_that("tables stack the chains, and summaries pool them", {
  draws <- as.matrix(fit)
  expect_identical(draws[301:600, "beta"], fit$draws[, 2, "beta"])
  expect_identical(mean(fit), colMeans(draws))
  expect_equal(median(fit), apply(draws, 2, median))
  expect_equal(quantile(fit, c(0.1, 0.9)), t(apply(draws, 2, quantile, c(0.1, 0.9))))
  table <- as.data.frame(fit)
  expect_identical(names(table), c(colnames(draws), ".chain", ".iteration"))
  expect_identical(table$beta[table$.chain == 3 & table$.iteration == 7], fit$draws[[7, 3, "beta"]])
  expect_identical(fit[c("format", "engine")], list(format = 1L, engine = "rust"))
})

test_that("print fits a screen, and shows a small spread", {
  many <- new_mc_chain(array(1e6 + sin(1:12000) / 100, c(100, 2, 60)), "rust")
  for (x in list(fit, many, gibbs_pumps(1))) {
    lines <- capture.output(print(x))
    expect_true(length(lines) <= 20 && max(nchar(lines)) <= 80)
  }
  expect_output(print(many), "999999.99")
})

test_that("plots work for any shape, and restore par()", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar", "oma", "cex", "ask")
  counts <- new_mc_chain(array(rep(c(0, 1, 1, 2, 5), 2000), c(5000, 2, 1)), "rust")
  for (x in list(fit, counts, gibbs_pumps(1), new_mc_chain(array(0.5, c(50, 9, 1)), "rust"))) {
    expect_silent(plot(x))
  }
  expect_silent(plot(fit, "lambda", lwd = 2))
  expect_identical(par("mfrow", "mar", "oma", "cex", "ask"), before)
  expect_equal(sum(hist(fit, "beta")$counts), 900)
  expect_buffon_error(plot(fit, "gamma"), "argument", "`beta`")
})

test_that("posterior takes a chain as it is", {
  skip_if_not_installed("posterior")
  draws <- posterior::as_draws(fit)
  expect_identical(c(posterior::niterations(draws), posterior::nchains(draws)), c(300L, 3L))
  expect_equal(as.double(posterior::summarise_draws(fit)$rhat), summary(fit)$rhat)
  expect_length(posterior::as_draws_rvars(fit)$lambda, 10)
})

test_that("coda gets the chains with their iteration numbers", {
  skip_if_not_installed("coda")
  chains <- coda::as.mcmc.list(fit)
  expect_identical(c(chains[[2]][, "beta"]), fit$draws[, 2, "beta"])
  expect_equal(coda::mcpar(chains[[1]]), c(12, 610, 2))
  expect_lt(max(coda::gelman.diag(chains)$psrf[, 1]), 1.05)
  expect_buffon_error(coda::as.mcmc(fit), "argument", "as.mcmc.list")
})

test_that("bayesplot takes a chain as it is", {
  skip_if_not_installed("bayesplot")
  trace <- bayesplot::mcmc_trace_data(fit, pars = "beta")
  expect_identical(trace$value, c(fit$draws[, , "beta"]))
  expect_equal(bayesplot::mcmc_intervals_data(fit)$m, unname(median(fit)))
  expect_s3_class(bayesplot::mcmc_dens_overlay(fit, pars = "beta"), "ggplot")
})
