p_values <- function(u) with(rng_check(u), stats::setNames(p_value, test))

test_that("good generators give uniform p-values", {
  set.seed(1)
  small <- replicate(400, p_values(runif(2000)))
  large <- replicate(100, p_values(mc_draw(3e4, mc_dist("unif"))))
  for (test in rownames(small)) {
    expect_follows(small[test, ], punif)
    expect_follows(large[test, ], punif)
  }
  expect_share(mean(small < 0.05), 0.05, length(small))
})

test_that("RANDU fails on triples but not on single values or pairs", {
  p <- p_values(lcg(1e4, 65539, 0, 2^31, 1))
  expect_lt(p[["serial triples"]], 1e-10)
  expect_gt(min(p[c("frequency", "serial pairs")]), 1e-4)
})

test_that("each test sees the flaw that it is for", {
  set.seed(2)
  u <- runif(2e4)
  expect_lt(p_values(u^1.2)[["frequency"]], 1e-6)
  sticky <- p_values(pnorm(stats::filter(qnorm(u), 0.3, "recursive") * sqrt(0.91)))
  expect_lt(max(sticky[c("serial pairs", "runs", "gaps", "autocorrelation")]), 1e-3)
  expect_lt(p_values(lcg(1e5, 16807, 0, 2^31 - 1, 1))[["birthday spacings"]], 1e-6)
  expect_lt(max(p_values(rep(1, 1000))), 1e-6)
})

test_that("it prints, plots and refuses what is not uniforms", {
  check <- rng_check(lcg(1e4, 65539, 0, 2^31, 1))
  expect_s3_class(check, "data.frame")
  expect_output(print(check), "serial triples.*fails")
  withr::local_pdf(NULL)
  plot(check)
  expect_identical(graphics::par("mfrow"), c(1L, 1L))
  expect_buffon_error(plot(check, "qq"), "argument", "which")
  expect_buffon_error(rng_check(1:2000), "argument", "modulus")
  expect_buffon_error(rng_check(runif(10)), "argument", "1,000")
  expect_buffon_error(rng_check(c(runif(1000), NA)), "argument", "1001")
})
