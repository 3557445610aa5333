test_that("a custom distribution draws and evaluates, with data", {
  withr::local_seed(1)
  scaled <- mc_custom(function(width) width * (runif(1) + runif(1)),
                      function(x, width) max(0, 1 - abs(x / width - 1)) / width)
  x <- mc_draw(1e4, scaled, data = list(width = 2))
  expect_column_means(cbind(x, (x - 2)^2), c(2, 4 / 6))
  expect_equal(mc_density(c(1, 2, 5), scaled, data = list(width = 2)), c(0.25, 0.5, 0))
})

test_that("the names of a draw are the variables of the density", {
  pair <- mc_custom(function() c(a = rnorm(1), b = rexp(1)), log_density = function(b, a) -a^2 - b)
  expect_identical(colnames(mc_draw(2, pair)), c("a", "b"))
  expect_equal(mc_density(c(3, 1), pair, log = TRUE), -10)
  expect_equal(mc_density(cbind(u = 1:2, v = 3), mc_custom(density = function(u, v) u * v)),
               c(3, 6))
  prepared <- prepare_dist(pair, list(), "prior", c("draw", "log_density"), point_layout(2))
  expect_identical(prepared[c("labels", "normalized")],
                   list(labels = c("a", "b"), normalized = FALSE))
})

test_that("a function of no arguments serves for draws", {
  withr::local_seed(2)
  expect_column_means(mc_draw(1e4, function() max(runif(3))), 0.75)
  expect_buffon_error(mc_draw(1, function(n) rnorm(n)), "binding", "one draw")
})

test_that("what is missing or wrong is named", {
  expect_buffon_error(mc_custom(), "argument", "`draw`")
  expect_buffon_error(mc_custom(density = dnorm, log_density = dnorm), "argument", "exactly one")
  expect_buffon_error(mc_custom(1), "argument", "`draw` must be a function")
  expect_buffon_error(mc_draw(1, mc_custom(density = dnorm)), "distribution", "no `draw`")
  expect_buffon_error(mc_density(1, mc_custom(function() 1)), "distribution", "neither")
  expect_buffon_error(mc_density(1, mc_custom(density = function(x) -x)), "negative_density")
  expect_buffon_error(prepare_dist(mc_custom(function() 1:2), list(), "proposal", "draw",
                                   point_layout(1)),
                      "argument", "2 numbers")
})
