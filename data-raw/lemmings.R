# Simulates data/lemmings.rda. Run from the package's root.
set.seed(1, kind = "Mersenne-Twister", normal.kind = "Inversion")
x <- stats::filter(rnorm(100), 0.8, method = "recursive")
lemmings <- data.frame(y = rbinom(100, 1, plogis(x)))
save(lemmings, file = "data/lemmings.rda", compress = "bzip2")
