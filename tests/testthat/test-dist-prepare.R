# Each kind of distribution, with the exact mean of its first number.
every_kind <- function() {
  sigma <- matrix(c(1, 0.5, 0.5, 2), 2)
  list(
    list(mc_dist("exp", truncate = c(4.5, Inf)), 5.5),
    list(mc_dist("discrete", c(1, 2, 6), c(2, 1, 1)), 2.5),
    list(mc_dist("mvnorm", 1:2, sigma), 1),
    list(mc_dist("mvt", 1:2, sigma, 9), 1),
    list(mc_dist("dirichlet", c(2, 3, 5)), 0.2),
    list(mc_dist("wishart", 5, sigma), 5),
    list(mc_mixture(mc_dist("norm", -2), mc_dist("norm", 4), weights = c(1, 3)), 2.5),
    list(mc_joint(a = mc_dist("gamma", 3), b = function(a) mc_dist("pois", a)), 3)
  )
}

test_that("every kind serves as a source, a proposal and a target", {
  withr::local_seed(1)
  first <- function(x) x[1]
  for (kind in every_kind()) {
    dist <- kind[[1]]
    for (x in list(dist, imp_sample(5000, dist, dist))) {
      found <- if (inherits(x, "mc_dist")) mc_expect(first, x, 5000) else mc_expect(first, x)
      expect_within_error(found$estimate, kind[[2]], found$se)
    }
  }
})

test_that("every kind has a map from uniforms to points of positive density", {
  withr::local_seed(2)
  for (kind in every_kind()) {
    prepared <- prepare_dist(kind[[1]], list(), "x", c("quantile", "log_density"))
    uniforms <- matrix(runif(5000 * prepared$quantile$inputs), 5000)
    points <- evaluate_at(prepared$quantile, uniforms)
    expect_column_means(points[, 1], kind[[2]])
    expect_true(all(is.finite(evaluate_at(prepared$log_density, points))))
    expect_true(all(t(points) >= prepared$lower & t(points) <= prepared$upper))
  }
})

test_that("an altered object is an error, not a crash", {
  altered <- function(dist, ...) mc_draw(3, utils::modifyList(dist, list(...)))
  normal <- mc_dist("mvnorm", 1:2)
  expect_error(altered(normal, family = "other"), class = "buffon_error")
  expect_error(altered(normal, size = 3), class = "buffon_error")
  expect_error(altered(normal, parameters = list(sigma = -diag(2))), class = "buffon_error")
  expect_error(altered(mc_dist("exp"), parameters = list(rate = -1)), class = "buffon_error")
})
