test_that("the table of ordinary calls has every exported function", {
  expect_setequal(names(ORDINARY_CALLS), getNamespaceExports("buffon"))
})

test_that("a bad argument gives an error that names it", {
  expect_trial_passes("arguments.R")
})

test_that("a badly behaved function does no harm", {
  expect_trial_passes("functions.R")
})

test_that("Ctrl-C stops a long call and leaves R usable", {
  expect_trial_passes("interrupts.R")
})

test_that("calls work in forked processes", {
  expect_trial_passes("forks.R")
})

test_that("the bridge protects its objects", {
  expect_trial_passes("garbage.R")
})

test_that("a large request that fits passes the check of memory", {
  expect_silent(check_result_size(1e7, copies = 1))
})

test_that("a familiar name for an argument gets a pointer to ours", {
  expect_buffon_error(mh_gamma(10, warmup = 5), "argument", "Did you mean `burnin`")
  expect_buffon_error(mh_gamma(10, seed = 5), "argument", "set.seed")
  expect_buffon_error(ising_sample(10, 4, j = 1), "argument", "Did you mean `J`")
  expect_buffon_error(mc_expect(identity, dnorm), "binding", "not a distribution")
})
