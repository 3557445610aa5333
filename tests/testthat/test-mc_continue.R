test_that("every kernel goes on bit for bit", {
  normal <- function(sampler, ...) {
    function(n) sampler(n, log_target = standard_normal, init = 1:2, burnin = 150, thin = 2, ...)
  }
  drift <- mh_proposal(function(from) from + rnorm(2, 0.1),
                       function(to, from) -sum((to - from - 0.1)^2) / 2)
  updates <- list(a = function(b) rnorm(1, b / 2), b = mh_step(function(a, b) -(b - a / 2)^2),
                  c = slice_step(function(c) -c^2))
  scanned <- function(n) gibbs_sample(n, updates, c(a = 0, b = 0, c = 0), scan = "random")
  runs <- list(normal(mh_sample, lower = 0), normal(mh_sample, step_sd = 1),
               normal(mh_sample, proposal = drift), normal(nuts_sample, metric = "dense"),
               normal(pt_sample), mh_gamma, mh_ed50, gibbs_pumps, scanned)
  for (run in runs) {
    expect_resumable(run)
    with_r_engine(expect_resumable(run))
  }
})

test_that("continuing neither uses nor changes R's seed, and ignores later changes to globals", {
  centre <- 0
  helper <- function() rnorm(1, centre)
  run <- function(n) {
    set.seed(1)
    with_r_engine(gibbs_sample(n, list(x = function() helper()), c(x = 0), burnin = 0))
  }
  long <- run(20)
  short <- run(10)
  expect_false(any(duplicated(c(long$draws))))
  centre <- 100
  set.seed(2)
  seed <- .Random.seed
  expect_identical(mc_continue(short, 10)$draws, long$draws)
  expect_identical(.Random.seed, seed)
})

test_that("a saved chain goes on in a process that lacks the user's globals", {
  file <- withr::local_tempfile()
  in_new_process <- function(code) {
    script <- withr::local_tempfile(lines = c("library(buffon)", deparse(substitute(code))))
    system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, file)), stdout = TRUE)
  }
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  in_new_process({
    y <- c(1, 2, 4)
    helpers <- list(centre = function() mean(y))
    prior <- function(mu, depth = 2) if (depth == 0) -mu^2 / 200 else prior(mu, depth - 1)
    runs <- list()
    for (engine in c("auto", "r")) {
      options(buffon.engine = engine)
      for (n in c(20, 50)) {
        set.seed(1)
        runs <- c(runs, suppressMessages(list(
          mh_sample(n, log_target = function(mu) sum(dnorm(y, mu, log = TRUE)), init = 0),
          mh_sample(n, log_target = function(mu) prior(mu) - sum(y - mu)^2, init = 0),
          gibbs_sample(n, list(mu = function() rnorm(1, helpers$centre())), c(mu = 0))
        )))
      }
    }
    saveRDS(runs, commandArgs(TRUE))
  })
  same <- in_new_process({
    runs <- readRDS(commandArgs(TRUE))
    for (i in c(1:3, 7:9)) {
      writeLines(format(identical(mc_continue(runs[[i]], 30)$draws, runs[[i + 3]]$draws)))
    }
  })
  expect_identical(same, rep("TRUE", 6))
})

test_that("any subset of the chains can be run from plain data", {
  for (engine in c("auto", "r")) {
    withr::local_options(buffon.engine = engine)
    fit <- gibbs_sample(20, list(x = function(x) rnorm(1, x / 2)), c(x = 0), burnin = 5)
    sampler <- fit$sampler
    sampler$done <- 0
    sampler$chains <- lapply(sampler$chains[c(4, 2)], `[`, c("number", "start"))
    expect_identical(advance_sampler(sampler, 20)$draws, fit$draws[, c(4, 2), , drop = FALSE])
  }
})

test_that("what cannot be continued says why", {
  fit <- gibbs_pumps(10)
  expect_buffon_error(mc_continue(1, 10), "argument", "Markov chain")
  expect_buffon_error(mc_continue(fit, 0), "argument", "`n`")
  expect_buffon_error(mc_continue(mc_transform(function(beta) beta, fit), 10), "argument",
                      "original")
  expect_buffon_error(mc_continue(replace(fit, "draws", list(fit$draws[-1, , , drop = FALSE])), 1),
                      "malformed", "altered")
  expect_buffon_error(mc_continue(replace(fit, "format", 2L), 1), "malformed", "version")
  fit$sampler$chains[[1]]$state <- c(0, 0, 0, 0, 1)
  expect_buffon_error(mc_continue(fit, 1), "malformed")
})

test_that("free names are those that may come from outside", {
  f <- function(a, b = d) {
    local <- a + e$field
    g <- function(i) i + local + j
    for (k in 1:2) if (k > 1) maybe <- k
    total <- total + maybe + stats::sd(g(b))
  }
  expect_setequal(free_names(f, calls = FALSE), c("d", "e", "j", "total", "maybe"))
})
