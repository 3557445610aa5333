test_that("every scheme gives unweighted draws from the target, in random order", {
  set.seed(1)
  weighted <- imp_sample(1e5, function(x) x^1.7 * (1 - x)^5.3, mc_dist("unif"))
  for (scheme in c("multinomial", "stratified", "systematic", "residual")) {
    x <- expect_silent(sir_sample(1000, weighted, scheme))
    expect_null(x$log_weights)
    expect_length(x$draws, 1000)
    expect_gt(suppressWarnings(ks.test(x$draws, pbeta, 2.7, 6.3))$p.value, 1e-4)
    expect_lt(abs(cor(1:1000, x$origin$rows)), 4.5 / sqrt(1000))
  }
  expect_thread_invariant(function() sir_sample(100, weighted))
})

test_that("the error includes the parent's, however many draws are taken", {
  set.seed(2)
  weighted <- imp_sample(2000, dnorm, mc_dist("t", df = 3))
  for (parent in list(weighted, autoregressive_chains(2000))) {
    own <- mc_expect(function(x) x, parent)$se
    for (n in c(1000, 5e4)) {
      expect_equal(mc_expect(function(x) x, sir_sample(n, parent))$se / sqrt(own^2 + 1 / n), 1,
                   tolerance = 0.2)
    }
    again <- sir_sample(5e4, mc_transform(function(x) 2 * x, sir_sample(5e4, parent)))
    expect_equal(summary(again)$se / (2 * own), 1, tolerance = 0.2)
  }
})

test_that("many copies of a few draws give the interval of those few", {
  set.seed(3)
  few <- c(2, 7, 1, 8, 3, 9)
  copies <- sir_sample(6000, few, "systematic")
  expect_equal(c(confint(mc_expect(identity, copies))), c(t.test(few)$conf.int), tolerance = 1e-3)
})

test_that("rows stay whole, and bad arguments are explained", {
  x <- sir_sample(50, mc_reweight(cbind(a = 1:40, b = -(1:40)), function(a) a > 20))
  expect_identical(x$draws[, "a"], -x$draws[, "b"])
  expect_gt(min(x$draws[, "a"]), 20)
  expect_buffon_error(sir_sample(0, 1:9), "argument", "`n`")
  expect_buffon_error(sir_sample(9), "argument", "`x` is missing")
  expect_buffon_error(sir_sample(9, 1:9, "fancy"), "argument", "`resample`")
})
