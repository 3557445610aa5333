test_that("a result taken for numbers says where its numbers are", {
  set.seed(1)
  results <- list(
    "its `\\$draws`, or" = inv_sample(100, quantile = qexp),
    "respect the weights" = imp_sample(100, dnorm, mc_dist("cauchy")),
    "as.data.frame" = gibbs_pumps(100),
    "`\\$estimate`" = mc_integrate(sin, 0, 1, n = 100)
  )
  uses <- list(function(x) x > 2, function(x) 1 - x, function(x) -x, function(x) x / x, log, range,
               function(x) round(x, 2), stats::sd, as.numeric)
  for (advice in names(results)) {
    for (use in uses) expect_buffon_error(use(results[[advice]]), "not_numbers", advice)
    expect_output(str(results[[advice]]), "List of")
    expect_true(all.equal(results[[advice]], results[[advice]]))
  }
})
