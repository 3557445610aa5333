# Four posteriors for the benchmarks. Each has a `log_target`, a point `near` its mode, its `lower`
# and `upper` bounds, and its `data` and `stan` program for the peer.
models <- local({
  set.seed(1)
  effect <- c(28, 8, -3, 7, -1, 1, 18, 12) # Rubin (1981)
  error <- c(15, 10, 16, 11, 9, 11, 10, 18)
  mother <- rnorm(434, 100, 15)
  child <- rnorm(434, 26 + 0.6 * mother, 18)
  lagged <- c(0.7, 0.4, 0.1, -0.05, -0.3)
  series <- as.double(arima.sim(list(ar = lagged), 200, sd = 0.15))
  returns <- numeric(200)
  variance <- 0.25
  for (t in seq_along(returns)) {
    returns[t] <- rnorm(1, 5, sqrt(variance))
    variance <- 1.5 + 0.5 * (returns[t] - 5)^2 + 0.3 * variance
  }

  list(
    eight_schools = list(
      near = c(rep(0.1, 8), 4, 3), lower = c(rep(-Inf, 9), 0), upper = Inf,
      log_target = function(p) {
        standard <- p[1:8]
        dnorm(p[9], 0, 5, log = TRUE) + dcauchy(p[10], 0, 5, log = TRUE) +
          sum(dnorm(standard, log = TRUE)) +
          sum(dnorm(effect, p[9] + p[10] * standard, error, log = TRUE))
      },
      data = list(y = effect, s = error),
      stan = "data { vector[8] y; vector[8] s; }
        parameters { vector[8] z; real mu; real<lower=0> tau; }
        model { z ~ std_normal(); mu ~ normal(0, 5); tau ~ cauchy(0, 5);
                y ~ normal(mu + tau * z, s); }"
    ),
    kidiq = list(
      near = c(26, 0.6, 18), lower = c(-Inf, -Inf, 0), upper = Inf,
      log_target = function(p) {
        dcauchy(p[3], 0, 2.5, log = TRUE) +
          sum(dnorm(child, p[1] + p[2] * mother, p[3], log = TRUE))
      },
      data = list(y = child, x = mother),
      stan = "data { vector[434] y; vector[434] x; }
        parameters { real a; real b; real<lower=0> s; }
        model { s ~ cauchy(0, 2.5); y ~ normal(a + b * x, s); }"
    ),
    arK = list(
      near = c(0.01, lagged, 0.15), lower = c(rep(-Inf, 6), 0), upper = Inf,
      log_target = function(p) {
        value <- dcauchy(p[7], 0, 2.5, log = TRUE) + sum(dnorm(p[1:6], 0, 10, log = TRUE))
        for (t in 6:length(series)) {
          expected <- p[1] + sum(p[2:6] * series[t - 1:5])
          value <- value + dnorm(series[t], expected, p[7], log = TRUE)
        }
        value
      },
      data = list(y = series),
      stan = "data { vector[200] y; }
        parameters { real a; vector[5] b; real<lower=0> s; }
        model { a ~ normal(0, 10); b ~ normal(0, 10); s ~ cauchy(0, 2.5);
                for (t in 6:200) { real m = a; for (k in 1:5) m += b[k] * y[t - k];
                                   y[t] ~ normal(m, s); } }"
    ),
    garch = list(
      near = c(5, 1.5, 0.5, 0.3), lower = c(-Inf, 0, 0, 0), upper = c(Inf, Inf, 1, 1),
      log_target = function(p) {
        if (p[3] + p[4] >= 1) return(-Inf)
        spread <- rep(0.5, length(returns))
        for (t in 2:length(returns)) {
          spread[t] <- sqrt(p[2] + p[3] * (returns[t - 1] - p[1])^2 + p[4] * spread[t - 1]^2)
        }
        sum(dnorm(returns, p[1], spread, log = TRUE))
      },
      data = list(y = returns),
      stan = "data { vector[200] y; }
        parameters { real mu; real<lower=0> a0; real<lower=0, upper=1> a1;
                     real<lower=0, upper=1 - a1> b1; }
        model { vector[200] s; s[1] = 0.5;
                for (t in 2:200)
                  s[t] = sqrt(a0 + a1 * square(y[t - 1] - mu) + b1 * square(s[t - 1]));
                y ~ normal(mu, s); }"
    )
  )
})
