values <- cbind(a = c(3, 1, 2, 9), b = c(0, 1, 0, 1))
plain <- mc_transform(identity, values)
weighted <- mc_reweight(values, function(a) c(2, 3, 5, 0, 0, 0, 0, 0, 0)[a])

test_that("an unweighted sample has R's own statistics", {
  expect_equal(mean(plain), colMeans(values))
  expect_equal(quantile(plain, c(0.1, 0.7)), t(apply(values, 2, quantile, c(0.1, 0.7))))
  expect_equal(median(plain), apply(values, 2, median))
  table <- summary(plain)
  expect_equal(table$sd, unname(apply(values, 2, sd)))
  expect_equal(table$se, table$sd / 2)
  expect_identical(as.matrix(plain), values)
  expect_identical(as.data.frame(plain), as.data.frame(values))
  single <- mc_transform(identity, values[, "a"])
  expect_equal(mean(single), 3.75)
  expect_equal(quantile(single), quantile(values[, "a"]))
  expect_equal(hist(single, breaks = c(1, 2, 9), plot = FALSE),
               replace(hist(values[, "a"], c(1, 2, 9), plot = FALSE), "xname", "x"))
})

test_that("weights are respected", {
  w <- c(0.5, 0.2, 0.3, 0)
  expect_equal(weights(weighted), w)
  expect_equal(mean(weighted), c(a = 2.3, b = 0.2))
  expect_equal(summary(weighted)$sd, unname(sqrt(diag(cov.wt(values, w)$cov))))
  expect_equal(unname(quantile(weighted, c(0, 0.2, 0.3, 0.6, 1))["a", ]), c(1, 1, 2, 3, 3))
  expect_equal(hist(weighted, "a", breaks = 0:4, plot = FALSE)$density, c(0.2, 0.3, 0.5, 0))
  expect_equal(as.data.frame(weighted)$.weight, w)
  expect_buffon_error(as.matrix(weighted), "weighted", "sir_sample")
})

test_that("posterior and coda take a sample unless it has weights", {
  skip_if_not_installed("posterior")
  skip_if_not_installed("coda")
  expect_identical(posterior::as_draws_df(plain)$a, values[, "a"])
  expect_identical(as.matrix(coda::as.mcmc.list(plain)), values)
  expect_buffon_error(posterior::as_draws(weighted), "weighted", "sir_sample")
  expect_buffon_error(coda::as.mcmc.list(weighted), "weighted", "sir_sample")
})

test_that("a histogram holds every draw of an ordinary sample", {
  set.seed(1)
  for (draws in list(rnorm(1e5), rexp(500), rpois(500, 3), rpois(500, 1e4), rep(0.3, 9), 2)) {
    expect_equal(sum(hist(mc_transform(identity, draws), plot = FALSE)$counts), length(draws))
  }
  expect_identical(hist(mc_transform(identity, rep(0:2, 9)), plot = FALSE)$mids, c(0, 1, 2))
})

test_that("print fits a screen, and plots leave par() and the generator alone", {
  set.seed(2)
  samples <- list(plain, weighted, mc_transform(identity, matrix(rnorm(5000), 100)),
                  rej_sample(1000, function(x) dbeta(x, 2, 6), mc_dist("unif")),
                  imp_sample(1000, dnorm, mc_dist("cauchy")), sir_sample(20, weighted))
  withr::local_pdf(NULL)
  settings <- c("mfrow", "mar", "mgp", "cex")
  before <- list(par(settings), .Random.seed)
  for (x in samples) {
    lines <- capture.output(print(x))
    expect_true(length(lines) <= 20 && max(nchar(lines)) <= 80)
    expect_identical(expect_silent(plot(x, xlab = "value")), x)
    expect_s3_class(expect_silent(hist(x, col = "grey")), "histogram")
    expect_s3_class(summary(x), "data.frame")
  }
  expect_identical(list(par(settings), .Random.seed), before)
  expect_output(print(samples[[4]]), "Accepted 3.*M = 2.8")
})

test_that("bad arguments and altered samples are explained", {
  expect_buffon_error(quantile(plain, 50), "argument", "`probs`")
  expect_buffon_error(plot(plain, "c"), "argument", "`a` and `b`")
  expect_buffon_error(mean(plain, trim = 0.1), "argument", "trim")
  weighted$log_weights <- 1:3 + 0
  expect_buffon_error(mc_expect(sum, weighted), "malformed")
})
