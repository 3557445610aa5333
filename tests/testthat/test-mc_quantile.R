test_that("quantiles agree with R", {
  p <- c(0, 1e-9, 0.003, 0.21, 0.49, 0.77, 0.999, 1)
  for (member in r_family_members()) {
    # R finds these by subtraction from 1, and loses the small ones.
    at <- if (member$family == "f") p[p > 0.1] else p
    expect_each_close(mc_quantile(at, member_dist(member)), member_function(member, "q")(at), 1e-10,
                      label = format(member_dist(member)))
  }
})

test_that("quantiles invert the CDF at any depth of either tail", {
  log_p <- -c(1e-10, 0.1, 3, 50, 400)
  dists <- list(mc_dist("gamma", 5.3), mc_dist("t", 2), mc_dist("f", 4, 7), mc_dist("laplace"),
                mc_dist("invgamma", 3, 2), mc_dist("logis"), mc_dist("cauchy"), mc_dist("lnorm"))
  for (dist in dists) {
    for (lower in c(TRUE, FALSE)) {
      expect_each_close(mc_cdf(mc_quantile(log_p, dist, lower, TRUE), dist, lower, TRUE), log_p)
    }
  }
  expect_each_close(mc_quantile(0.1, mc_dist("gamma", 0.05)), 5.844632e-21, 1e-7)
  expect_each_close(mc_quantile(1e-60, mc_dist("beta", 200, 2)), 0.4897050364, 1e-9)
})

test_that("a value of a discrete CDF gives back its own count", {
  expect_equal(mc_quantile(pbinom(0:10, 10, 0.3), mc_dist("binom", 10, 0.3)), 0:10)
  expect_equal(mc_quantile(ppois(60:140, 100), mc_dist("pois", 100)), 60:140)
  expect_equal(mc_quantile(pgeom(0:20, 0.2), mc_dist("geom", 0.2)), 0:20)
  expect_equal(mc_quantile((0:10) / 10, mc_dist("discrete", 1:10)), c(1, 1:10))
  cut <- mc_dist("pois", 4, truncate = c(2, 12))
  expect_equal(mc_quantile(mc_cdf(2:12, cut), cut), 2:12)
})

test_that("components get a column each, and bad probabilities are refused", {
  expect_equal(mc_quantile(c(0.5, NA), mc_dist("norm", c(a = 1, b = 2))),
               rbind(c(a = 1, b = 2), NA))
  expect_buffon_error(mc_quantile(c(0.5, 95), mc_dist("norm")), "argument", "not 95")
  expect_buffon_error(mc_quantile(0.5, mc_dist("norm"), log = TRUE), "argument", "at most 0")
})
