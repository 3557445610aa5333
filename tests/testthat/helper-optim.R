wiggle <- function(x) (cos(50 * x) + sin(20 * x))^2

cauchy_log_lik <- function(theta) {
  sum(dcauchy(c(-4.8, -2.8, -1.35, -0.02, 0.7, 0.98, 2.92, 5.5), theta, 0.1, log = TRUE))
}

# A regression with correlated predictors on different scales, and errors of sd 1.
regression_rows <- function(n) {
  withr::with_seed(10, {
    u <- rnorm(n, 1)
    v <- 10 * (u + rnorm(n))
    data.frame(u = u, v = v, y = 3 - 2 * u + 0.1 * v + rnorm(n))
  })
}

# A curve with noise of sd 0.1, and a network of five hidden units to fit it.
network_rows <- function(n) {
  x <- seq(-2, 2, length.out = n)
  withr::with_seed(11, data.frame(x = x, y = sin(2 * x) + rnorm(n, sd = 0.1)))
}

network_start <- function() {
  list(w = matrix(rnorm(5)), b = rnorm(5), v = matrix(rnorm(5, sd = 0.1), 1))
}

network <- function(w, b, v, x) drop(v %*% tanh(w %*% x + b))
