test_that("draws follow R's CDF for every family", {
  withr::local_seed(1)
  for (member in r_family_members()) {
    cuts <- member_function(member, "q")(c(0.002, 0.1, 0.5, 0.9, 0.998))
    expect_follows_cdf(mc_draw(2e4, member_dist(member)), member_function(member, "p"), cuts)
  }
})

test_that("each taught method gives the right distribution", {
  withr::local_seed(2)
  taught <- list(
    inverse = list(mc_dist("exp", 2), mc_dist("cauchy"), mc_dist("logis"), mc_dist("weibull", 2),
                   mc_dist("binom", 10, 0.3), mc_dist("geom", 1e-5), mc_dist("laplace")),
    box_muller = list(mc_dist("norm", 1, 2), mc_dist("lnorm"), mc_dist("chisq", 1)),
    exp_sum = list(mc_dist("chisq", 6), mc_dist("gamma", 5, 1.4), mc_dist("beta", 2, 6),
                   mc_dist("exp", 3), mc_dist("invgamma", 3, 2))
  )
  counts <- list(mc_dist("binom", 10, 0.3), mc_dist("discrete", c(-1, 0.5, 4), c(5, 1, 2)),
                 mc_dist("pois", 3, truncate = c(1, Inf)))
  taught[c("search", "mode", "alias")] <- list(counts)
  for (method in names(taught)) {
    for (dist in taught[[method]]) {
      cuts <- mc_quantile(c(0.002, 0.1, 0.3, 0.5, 0.7, 0.9, 0.998), dist)
      expect_follows_cdf(mc_draw(5e4, dist, method), function(q) mc_cdf(q, dist), cuts)
    }
  }
  expect_equal(round(mc_cdf(0:2, counts[[1]]), 4), c(0.0282, 0.1493, 0.3828))
})

test_that("the two normals of a Box-Muller pair are independent", {
  withr::local_seed(3)
  pairs <- matrix(mc_draw(2e5, mc_dist("norm"), "box_muller"), 2)
  product <- pairs[1, ] * pairs[2, ]
  expect_column_means(cbind(product, product^2), 0:1)
})

test_that("Poisson(100) has the right mean and keeps its tails", {
  withr::local_seed(4)
  for (method in c("auto", "search", "mode", "alias")) {
    x <- mc_draw(3e5, mc_dist("pois", 100), method)
    expect_column_means(cbind(x, x < 70 | x > 130), c(100, 0.002368))
  }
})

test_that("a method that does not apply says why", {
  refused <- function(dist, method, why) {
    expect_buffon_error(mc_draw(1, dist, method), "method", why)
  }
  refused(mc_dist("gamma", 5.3), "exp_sum", "`shape` is 5.3")
  refused(mc_dist("chisq", 5), "exp_sum", "half of `df` is 2.5")
  refused(mc_dist("gamma", 1e9), "exp_sum", "up to 10,000")
  refused(mc_dist("exp"), "box_muller", "makes normals")
  refused(mc_dist("norm"), "alias", "must be discrete")
  refused(mc_dist("norm", truncate = 0:1), "box_muller", "interval")
  refused(mc_dist("pois", 1e15), "search", "too many")
  refused(function() 1, "mode", "your own function")
  expect_buffon_error(mc_draw(1, function() 1, "inverse"), "distribution", "uniforms")
  expect_buffon_error(mc_draw(1, mc_dist("norm"), "fast"), "argument", "\"alias\"")
})

test_that("multivariate normal, t and Dirichlet draws have the right law", {
  withr::local_seed(5)
  sigma <- matrix(c(2, 0.9, -0.3, 0.9, 1, 0.2, -0.3, 0.2, 0.5), 3)
  p <- c(0.01, 0.3, 0.7, 0.99)
  for (method in c("auto", "inverse", "box_muller")) {
    x <- mc_draw(3e4, mc_dist("mvnorm", c(a = 1, b = 2, c = 3), sigma), method)
    expect_identical(colnames(x), c("a", "b", "c"))
    centred <- sweep(x, 2, 1:3)
    expect_column_means(cbind(x, centred[, rep(1:3, 3)] * centred[, rep(1:3, each = 3)]),
                        c(1:3, sigma))
  }
  for (method in c("auto", "inverse")) {
    x <- mc_draw(3e4, mc_dist("mvt", 1:3, sigma, 4), method)
    expect_follows_cdf(mahalanobis(x, 1:3, sigma) / 3, function(q) pf(q, 3, 4), qf(p, 3, 4))
    for (alpha in list(c(2, 5, 0.5), c(0.05, 1, 3))) {
      x <- mc_draw(2e4, mc_dist("dirichlet", alpha), method)
      expect_equal(rowSums(x), rep(1, 2e4))
      for (j in 1:3) {
        rest <- sum(alpha[-j])
        expect_follows_cdf(x[, j], function(q) pbeta(q, alpha[j], rest), qbeta(p, alpha[j], rest))
      }
    }
  }
})

test_that("Wishart draws are symmetric, with the right means and variances", {
  withr::local_seed(6)
  sigma <- matrix(c(2, 0.9, -0.3, 0.9, 1, 0.2, -0.3, 0.2, 0.5), 3)
  for (method in c("auto", "inverse")) {
    w <- mc_draw(2e4, mc_dist("wishart", 4.5, sigma), method)
    expect_identical(w, aperm(w, c(2, 1, 3)))
    centred <- t(matrix(w, 9) - c(4.5 * sigma))
    expect_column_means(cbind(centred, centred^2),
                        c(0 * sigma, 4.5 * (sigma^2 + diag(sigma) %o% diag(sigma))))
  }
})

test_that("tiny shapes and degenerate parameters give R's limits", {
  withr::local_seed(7)
  x <- mc_draw(1e4, mc_dist("beta", 0.001, 0.001))
  expect_column_means(cbind(x < 0.01, x > 0.99), pbeta(0.01, 0.001, 0.001))
  shares <- mc_draw(1e4, mc_dist("dirichlet", rep(0.001, 3)))
  expect_equal(rowSums(shares), rep(1, 1e4))
  expect_column_means(shares, 1 / 3)
  expect_identical(mc_draw(2, mc_dist("pois", 0)), c(0, 0))
  expect_identical(mc_draw(2, mc_dist("norm", 3, 0)), c(3, 3))
})

test_that("a seed fixes the draws on any number of threads", {
  dists <- list(
    mc_dist("gamma", 5.3), mc_dist("pois", c(3, 1e8)), mc_dist("norm", truncate = c(0, Inf)),
    mc_dist("mvt", 1:2, df = 3), mc_mixture(mc_dist("norm"), mc_dist("exp")),
    mc_joint(a = mc_dist("exp"), b = function(a) mc_dist("pois", a))
  )
  expect_thread_invariant(function() lapply(dists, mc_draw, n = 5000))
  expect_thread_invariant(function() mc_draw(5001, mc_dist("norm"), "box_muller"))
  withr::local_seed(1)
  pinned <- list(mc_dist("unif"), mc_dist("norm"), mc_dist("gamma", 5.3), mc_dist("pois", 100))
  expect_equal(vapply(pinned, mc_draw, 0, n = 1),
               c(0.80019976064193, 0.15337662498919, 2.9575744689286, 94), tolerance = 1e-12)
  expect_false(identical(mc_draw(3, pinned[[1]]), mc_draw(3, pinned[[1]])))
})

test_that("n is checked, and may be zero", {
  expect_identical(mc_draw(0, mc_dist("norm")), numeric())
  expect_identical(dim(mc_draw(0, mc_dist("norm", 1:2))), c(0L, 2L))
  for (n in list(-1, 1.5, NA, "3", NULL, 1:2, Inf)) {
    expect_buffon_error(mc_draw(n, mc_dist("norm")), "argument", "`n`")
  }
  expect_buffon_error(mc_draw(2e9, mc_dist("norm", 1:2)), "argument", "at most")
  expect_buffon_error(mc_draw(1), "argument", "`dist` is missing")
  expect_buffon_error(mc_draw(1, mc_dist("norm"), metod = "inverse"), "argument", "`method`")
})
