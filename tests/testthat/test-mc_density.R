test_that("densities and both tails agree with R, far out too", {
  for (member in r_family_members()) {
    dist <- member_dist(member)
    label <- format(dist)
    p <- c(1e-12, 1e-4, 0.1, 0.45)
    x <- c(mc_quantile(p, dist), mc_quantile(p, dist, lower_tail = FALSE), -1, 0)
    density <- member_function(member, "d")
    cdf <- member_function(member, "p")
    expect_each_close(mc_density(x, dist, log = TRUE), density(x, log = TRUE), 2e-12, 1, label)
    for (lower in c(TRUE, FALSE)) {
      expect_each_close(mc_cdf(x, dist, lower), cdf(x, lower.tail = lower), 2e-12, 0, label)
      expect_each_close(mc_cdf(x, dist, lower, log = TRUE),
                        cdf(x, lower.tail = lower, log.p = TRUE),
                        2e-12, 0, label)
    }
  }
})

test_that("values that trip other libraries are right", {
  expect_equal(mc_cdf(-1, mc_dist("norm")), 0.158655253931457, tolerance = 1e-14)
  expect_equal(mc_cdf(-40, mc_dist("norm"), log = TRUE), -804.608442, tolerance = 1e-9)
  expect_equal(mc_density(0.06, mc_dist("gamma", 150, 2319)), 53.84089108, tolerance = 1e-9)
  expect_equal(mc_cdf(0.5, mc_dist("beta", 1e6, 1e6)), 0.5, tolerance = 1e-12)
  expect_equal(mc_density(800, mc_dist("laplace"), log = TRUE), -800 - log(2))
})

test_that("tiny and huge shapes keep both tails", {
  expect_each_close(mc_cdf(0.3, mc_dist("gamma", 1e-12), FALSE),
                    pgamma(0.3, 1e-12, lower.tail = FALSE))
  expect_each_close(mc_cdf(0.1, mc_dist("beta", 1e-9, 3), FALSE),
                    pbeta(0.1, 1e-9, 3, lower.tail = FALSE))
  for (shape in c(9e7, 2e8, 1e14)) {
    x <- round(shape + sqrt(shape) * c(-9, -2, -1e-4, 0, 0.5, 2.9, 3.1))
    expect_each_close(mc_cdf(x, mc_dist("gamma", shape)), pgamma(x, shape), 1e-11)
  }
  x <- 0.25 + 1e-5 * c(-9, -1, 0, 2)
  expect_each_close(mc_cdf(x, mc_dist("beta", 2e8, 6e8)), pbeta(x, 2e8, 6e8), 1e-10)
  x <- 1e9 + 2e4 * c(-4, 0, 1)
  expect_each_close(mc_cdf(x, mc_dist("hyper", 4e9, 8e9, 3e9)), phyper(x, 4e9, 8e9, 3e9), 1e-7)
})

test_that("edges of the support follow R", {
  x <- c(-Inf, -1, 0, 0.5, 1, 2.5, Inf, NA, NaN)
  expect_equal(mc_density(x, mc_dist("beta", 0.5, 1)), dbeta(x, 0.5, 1))
  expect_equal(mc_density(x, mc_dist("pois", 2)), suppressWarnings(dpois(x, 2)))
  expect_equal(mc_cdf(x, mc_dist("pois", 0)), ppois(x, 0))
  expect_equal(mc_cdf(0.3 / 0.1, mc_dist("binom", 5, 0.5)), pbinom(3, 5, 0.5))
  expect_equal(mc_density(x, mc_dist("norm", 1, 0)), dnorm(x, 1, 0))
})

test_that("points come in the forms that people have", {
  normal <- mc_dist("norm")
  for (x in list(0:1, c(FALSE, TRUE), cbind(0:1), data.frame(x = 0:1), ts(0:1))) {
    expect_identical(mc_density(x, normal), mc_density(c(0, 1), normal))
  }
  expect_named(mc_density(c(a = 1), normal), "a")
  expect_identical(dim(mc_cdf(diag(2), normal)), c(2L, 2L))
  expect_identical(mc_density(numeric(), normal), numeric())
  expect_buffon_error(mc_density(c("1,5", "2"), normal), "argument", "decimal comma")
  expect_buffon_error(mc_density(1, "norm"), "argument", "mc_dist")
  expect_buffon_error(mc_density(1, normal, logs = TRUE), "argument", "`log`")
})

test_that("independent components give joint values, with columns matched by name", {
  pair <- mc_dist("gamma", shape = c(a = 2, b = 3), rate = 2)
  expect_equal(mc_density(c(1, 2), pair), dgamma(1, 2, 2) * dgamma(2, 3, 2))
  expect_equal(mc_cdf(data.frame(b = c(2, NA), a = 1), pair),
               c(pgamma(1, 2, 2) * pgamma(2, 3, 2), NA))
  expect_identical(mc_density(c(0, -1), mc_dist("gamma", c(0.5, 1))), 0)
  expect_buffon_error(mc_density(1:3, pair), "argument", "2 columns")
})

test_that("multivariate densities match their formulas", {
  sigma <- matrix(c(2, 0.6, -0.3, 0.6, 1, 0.2, -0.3, 0.2, 0.5), 3)
  x <- rbind(c(0, 1, 2), c(-3, 2, 0.5), c(1, 2, 3))
  square <- mahalanobis(x, 1:3, sigma)
  expect_equal(mc_density(x, mc_dist("mvnorm", 1:3, sigma)),
               exp(-square / 2) / sqrt(det(2 * pi * sigma)))
  expect_equal(mc_density(x, mc_dist("mvt", 1:3, sigma, 4)),
               gamma(3.5) / gamma(2) / sqrt(det(4 * pi * sigma)) * (1 + square / 4)^-3.5)
  expect_identical(mc_density(c(Inf, Inf, 0), mc_dist("mvnorm", 0, sigma)), 0)

  shares <- rbind(c(0.2, 0.3, 0.5), c(0.2, 0.3, 0.6), c(-0.1, 0.6, 0.5))
  expect_equal(mc_density(shares, mc_dist("dirichlet", 1:3)), c(60 * 0.3 * 0.5^2, 0, 0))

  w <- crossprod(x) + diag(3)
  log_mass <- 9 * log(2) + 3 * log(det(sigma)) + 1.5 * log(pi) + sum(lgamma((6:4) / 2))
  expect_equal(mc_density(array(c(w, -w, x), c(3, 3, 3)), mc_dist("wishart", 6, sigma), log = TRUE),
               c(log(det(w)) - sum(diag(solve(sigma, w))) / 2 - log_mass, -Inf, -Inf))
  expect_equal(mc_density(2, mc_dist("wishart", 5, 1)), dchisq(2, 5))
  expect_buffon_error(mc_cdf(1:3, mc_dist("mvnorm", 1:3)), "distribution", "CDF")
})
