normal <- mc_dist("norm")
beyond <- mc_dist("exp", truncate = c(4.5, Inf))

test_that("rare events are estimated in silence, with the lecture's variance", {
  set.seed(1)
  expect_estimate(expect_silent(mc_expect(function(x) x > 4.5, imp_sample(1e4, normal, beyond))),
                  3.397673e-6)
  far <- expect_silent(imp_sample(2e5, dnorm, mc_dist("norm", mean = 5), normalized = TRUE))
  result <- expect_silent(mc_expect(function(x) x > 5, far))
  expect_estimate(result, 2.866516e-7)
  expect_equal(2.866516e-7 / (result$n * result$se^2), 614475.8, tolerance = 0.05)
  extreme <- mc_expect(function(x) x > 35, imp_sample(1e4, normal, mc_dist("norm", mean = 35)))
  expect_estimate(extreme, pnorm(-35))
})

test_that("the fields and both estimators follow their formulas", {
  set.seed(2)
  x <- imp_sample(5000, function(x) exp(-x^2 / 2), mc_dist("t", df = 3))
  w <- exp(-x$draws^2 / 2) / dt(x$draws, 3)
  expect_equal(exp(x$log_weights), w)
  expect_equal(x$ess, sum(w)^2 / sum(w^2))
  expect_equal(c(x$log_z, x$log_z_se), c(log(mean(w)), sd(w) / mean(w) / sqrt(5000)))
  expect_within_error(x$log_z, log(sqrt(2 * pi)), x$log_z_se)
  h <- x$draws^2
  ratio <- weighted.mean(h, w)
  expect_equal(mc_expect(function(x) x^2, x)[c("estimate", "se")],
               list(estimate = ratio, se = sd(w * (h - ratio)) / mean(w) / sqrt(5000)))
  y <- imp_sample(5000, normal, mc_dist("t", df = 3))
  terms <- y$draws^2 * exp(y$log_weights)
  expect_equal(mc_expect(function(x) x^2, y)[c("estimate", "se")],
               list(estimate = mean(terms), se = sd(terms) / sqrt(5000)))
})

test_that("huge log weights normalise, and zero over zero is zero", {
  set.seed(3)
  coin <- mc_dist("binom", size = 1, prob = 0.5)
  x <- imp_sample(1e4, log_target = function(k) 1000 + k + log(k == 0 || k == 1), proposal = coin)
  expect_estimate(mc_expect(function(k) c(k == 0, k == 1), x), c(0.268941, 0.731059))
  expect_equal(weights(mc_reweight(0:1, log_ratio = function(k) 1000 + k)), c(0.268941, 0.731059),
               tolerance = 1e-5)
  loose <- mc_custom(function() runif(1, -1, 1), function(x) dunif(x))
  y <- imp_sample(1000, function(x) dbeta(x, 2, 2), loose)
  expect_identical(y$log_weights == -Inf, y$draws < 0)
  expect_buffon_error(imp_sample(1000, dnorm, loose), "proposal", "own density is zero")
})

test_that("h is not called where the weight is zero", {
  set.seed(4)
  x <- imp_sample(1e4, mc_dist("gamma", shape = 3), mc_dist("t", df = 2))
  h <- function(x) if (x <= 0) stop("no weight here") else c(log(x), x)
  expect_estimate(mc_expect(h, x), c(digamma(3), 3))
  expect_estimate(with_r_engine(mc_expect(h, x)), c(digamma(3), 3))
})

test_that("several variables keep their names", {
  set.seed(5)
  proposal <- mc_joint(a = mc_dist("t", df = 5), b = mc_dist("exp", rate = 0.5))
  x <- imp_sample(2e4, function(b, a) dnorm(a, shift) * dgamma(b, 2), proposal,
                  data = list(shift = 0.5))
  expect_identical(dimnames(x$draws), list(NULL, c("a", "b")))
  expect_estimate(expect_silent(mc_expect(function(a, b) a * b, x)), 1)
  expect_thread_invariant(function() imp_sample(4e4, function(a, b) dnorm(a) * dexp(b), proposal))
})

test_that("exploding weights are reported where they are used", {
  set.seed(6)
  x <- expect_silent(imp_sample(1e5, dcauchy, normal))
  expect_gt(x$pareto_k, 0.5)
  result <- expect_doubt(mc_expect(function(x) x > 2 && x < 6, x), "weights", "heavier tails")
  expect_gt(result$se, 0)
  expect_doubt(summary(x), "weights")
  expect_doubt(mean(x), "weights")
  expect_doubt(sir_sample(10, x), "weights")
  expect_doubt(mc_expect(identity, imp_sample(1000, function(x) dnorm(x, 0, 1e-3), normal)),
               "weights")
  cured <- imp_sample(1e5, dcauchy, mc_dist("cauchy", scale = 3))
  expect_estimate(expect_silent(mc_expect(function(x) x > 2 && x < 6, cured)), 0.095015)
})

test_that("a proposal that misses part of the target is reported", {
  set.seed(7)
  shifted <- function() 4.5 + rexp(1)
  for (proposal in list(beyond, mc_custom(shifted, function(x) dexp(x - 4.5)),
                        mc_custom(shifted, function(x) exp(4.5 - x)))) {
    x <- expect_silent(imp_sample(1e4, dnorm, proposal))
    expect_doubt(mc_expect(function(x) x > 4.5, x), "support", "normalized = TRUE")
    expect_doubt(mc_expect(function(y) y, mc_transform(function(x) x^2, x)), "support")
    expect_doubt(quantile(mc_reweight(x, function(x) 1)), "support")
    expect_doubt(sir_sample(10, x), "support")
  }
  expect_doubt(mc_expect(function(x) x^2, imp_sample(1e4, normal, beyond)), "support")
  counts <- imp_sample(1e4, mc_dist("pois", lambda = 4), mc_dist("binom", size = 6, prob = 0.6))
  expect_doubt(mc_expect(identity, counts), "support")
})

test_that("formulas that only make sense on the proposal's support are left in peace", {
  set.seed(8)
  uniform <- mc_dist("unif")
  cases <- list(
    list(function(x) x^1.7 * (1 - x)^5.3, uniform), list(function(x) x^2 * (1 - x)^6, uniform),
    list(function(x) x * (1 - x), uniform), list(function(x) dbinom(7, 10, x), uniform),
    list(function(x) exp(-x^3), mc_dist("exp")), list(dnorm, mc_dist("unif", min = -6, max = 6)),
    list(function(x) if (x < 0) stop("negative") else exp(-2 * x), mc_dist("exp")),
    list(function(x) dgamma(x, 2, 2), mc_custom(function() rexp(1), function(x) exp(-x))),
    list(dnorm, mc_custom(function() rt(1, 3), function(x) dt(x, 3)))
  )
  for (case in cases) {
    expect_no_warning(summary(suppressMessages(imp_sample(5000, case[[1]], case[[2]]))))
  }
})

test_that("Pareto k and smoothing agree with loo", {
  skip_if_not_installed("loo")
  for (n in c(100, 1234, 5e4)) {
    for (sd in c(0.6, 1.5)) {
      proposal <- mc_dist("norm", sd = sd)
      draw <- function(...) withr::with_seed(n, imp_sample(n, normal, proposal, ...))
      theirs <- suppressWarnings(loo::psis(draw()$log_weights, r_eff = 1))
      smoothed <- draw(smooth = TRUE)
      expect_equal(smoothed$pareto_k, theirs$diagnostics$pareto_k)
      expect_equal(smoothed$log_weights, c(theirs$log_weights))
      expect_equal(smoothed$ess, theirs$diagnostics$n_eff)
    }
  }
  expect_identical(imp_sample(100, normal, normal)[c("ess", "pareto_k")],
                   list(ess = 100, pareto_k = -Inf))
  expect_identical(imp_sample(9, dlogis, normal, smooth = TRUE)$pareto_k, NA_real_)
})

test_that("bad targets and arguments are explained", {
  set.seed(9)
  expect_buffon_error(imp_sample(100, function(x) dnorm(x, 100), normal), "zero_density",
                      "log_target")
  expect_buffon_error(imp_sample(100, function(x) -x^2, normal), "negative_density")
  expect_buffon_error(imp_sample(100, dnorm, normal, log = TRUE), "argument", "log_target")
  expect_buffon_error(imp_sample(100, dnorm), "argument", "`proposal` is missing")
  expect_buffon_error(imp_sample(100, proposal = normal), "argument", "exactly one")
  expect_buffon_error(imp_sample(100, dnorm, normal, normalized = NA), "argument", "TRUE or FALSE")
  expect_buffon_error(imp_sample(100, mc_dist("pois", lambda = 2), normal), "argument", "discrete")
  custom <- mc_custom(function() rnorm(1), function(x) exp(-x^2 / 2))
  expect_buffon_error(imp_sample(100, dnorm, custom, normalized = TRUE), "argument", "constant")
  expect_false(imp_sample(100, normal, custom)$normalized)
  expect_doubt(imp_sample(1000, function(x) exp(-x^2), normal, normalized = TRUE), "not_normalized")
})
