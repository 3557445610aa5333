# Gibbs sweeps of the Ising model on a torus. Both sides run one chain from an ordered start, and
# record the unlike pairs and the magnetization after each sweep.
side <- 256
coupling <- 0.6
sweeps <- 1000

checkerboard <- function() {
  site <- matrix(seq_len(side^2), side)
  after <- c(2:side, 1)
  before <- c(side, 1:(side - 1))
  colours <- lapply(split(site, (row(site) + col(site)) %% 2), function(own) {
    list(own = own, up = site[before, ][own], down = site[after, ][own],
         left = site[, before][own], right = site[, after][own])
  })
  # Spins are 0 and 1, and the chance of 1 is looked up by the number of neighbours that are 1.
  chance <- stats::plogis(coupling * (2 * 0:4 - 4))
  s <- rep(1L, side^2)
  draws <- matrix(0, sweeps, 2, dimnames = list(NULL, c("unlike", "magnetization")))
  for (sweep in seq_len(sweeps)) {
    for (colour in colours) {
      ones <- s[colour$up] + s[colour$down] + s[colour$left] + s[colour$right]
      new <- stats::runif(length(ones)) < chance[ones + 1L]
      s[colour$own] <- new
    }
    # Every pair has one site of the last colour.
    draws[sweep, ] <- c(sum(abs(4L * new - ones)), 2 * sum(s) / side^2 - 1)
  }
  draws
}

race(
  "Ising Gibbs sweeps, 256 by 256", "checkerboard in vectorised R", 20,
  function() {
    # With no burn-in, the check of mixing sees the start.
    fit <- suppressWarnings(classes = "buffon_warning_mixing", {
      ising_sample(sweeps, side, coupling, boundary = "periodic", burnin = 0, chains = 1)
    })
    fit$draws[, 1, ]
  },
  checkerboard,
  function(draws) abs(mean(draws[-(1:100), "unlike"]) / side^2 - 0.647750) < 0.003
)
