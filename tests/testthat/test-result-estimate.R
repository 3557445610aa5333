known <- buffon:::new_mc_estimate(c(a = 1.234567, b = 3.397673e-6), c(0.0123, 4.4e-9), 1e5, "rust")

test_that("intervals and tables follow from the fields", {
  expect_equal(confint(known, "a", level = 0.9),
               rbind(a = c(`5 %` = 1.234567, `95 %` = 1.234567) + 0.0123 * qnorm(c(0.05, 0.95))))
  expect_identical(confint(known, 2), confint(known)["b", , drop = FALSE])
  expect_named(as.data.frame(known), c("quantity", "estimate", "se", "lower", "upper", "n"))
  expect_equal(summary(known, level = 0.5)$upper, unname(confint(known, level = 0.5)[, 2]))
  expect_buffon_error(confint(known, level = 95), "argument", "`level`")
  expect_buffon_error(confint(known, "c"), "argument", "`parm`")
})

test_that("print shows the digits that the error supports, on one screen", {
  expect_output(print(known), "1.235 +0.012 +1.210 to 1.259")
  expect_output(print(known), "3.3977e-06 +4.4e-09")
  expect_lte(length(capture.output(mc_expect(function(x) x * 1:500, 1:9))), 20)
})

test_that("the trace is the running mean, and plots", {
  set.seed(1)
  x <- rexp(5000)
  result <- mc_expect(function(x) c(x, x^2), x)
  expect_equal(result$trace$estimate[, 1], (cumsum(x) / seq_along(x))[result$trace$n])
  expect_equal(result$trace$se[3, 2], sd(x[seq_len(result$trace$n[3])]^2) / sqrt(result$trace$n[3]))
  expect_identical(unserialize(serialize(result, NULL)), result)
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  unseen <- expect_doubt(mc_expect(function(x) x < 0, x), "no_hits")
  for (estimate in list(result, known, unseen)) expect_silent(plot(estimate, exact = 1, main = "a"))
  expect_identical(par("mfrow", "mar"), before)
})
