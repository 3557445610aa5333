parts <- ordinary_parts()
parts$log_lik <- function(x, y) sum(dnorm(y, x, log = TRUE))
parts$of_point <- function(x, y) sum(x * y) / 10
parts$simulate <- function(y) sum(y * rnorm(6))
parts$column <- function(y) if (is.data.frame(y)) y else data.frame(y = y)

# Each call is named for the argument that holds the six numbers `Y`, which are all 0 or 1.
TAKES_DATA <- alist(
  observed = abc_sample(20, normal, function(x) rnorm(6, x), Y, keep = 0.5),
  y = abc_lemmings(20, Y, keep = 0.5),
  failures = gibbs_pumps(20, Y, 1:6, burnin = 10),
  q = mc_cdf(Y, normal), x = mc_density(Y, normal), p = mc_quantile(Y, normal),
  prob = mc_draw(20, mc_dist("discrete", values = 1:6, prob = Y)),
  x = mc_expect(function(v) v + 1, Y), x = mc_transform(function(v) v + 1, Y),
  x = mc_ratio(function(v) v, function(v) v + 1, Y), x = sir_sample(20, Y),
  x = mc_reweight(Y, function(v) v + 1), x = mc_summary(Y)[-1], pilot = mc_size(Y, se = 0.1),
  x = mc_levene(Y, c(1, 1, 1, 2, 2, 2))$p.value,
  mean = mvn_prob(0, mean = Y, sigma = diag(6) + 1, n = 100),
  y = particle_filter(50, model, Y), y = pf_update(particle_filter(50, model, 1), Y),
  y = pmmh_sample(10, tunable, Y, function(a) -a^2, c(a = 0), 20, burnin = 10, chains = 1),
  rows = sgd_optim(20, function(a, y) (y - a)^2, c(a = 0), column(Y)),
  rows = sgld_sample(20, function(a, y) -(y - a)^2, function(a) -a^2, c(a = 0), column(Y),
                     burnin = 100, chains = 1),
  data = bvs_sample(20, y ~ u, cbind(column(Y), u = c(1, 3, 2, 5, 4, 4)), burnin = 10, chains = 1),
  data = abc_sample(20, normal, function(x, y) rnorm(1, x * sum(y)), 1, keep = 0.5,
                    data = list(y = Y)),
  data = ars_sample(20, log_target = log_lik, data = list(y = Y)),
  data = ci_coverage(20, simulate, truth = 0, data = list(y = Y)),
  data = gibbs_sample(20, list(x = simulate), c(x = 0), list(y = Y), burnin = 10, chains = 1),
  data = imp_sample(50, log_target = log_lik, proposal = normal, data = list(y = Y)),
  data = inv_sample(20, quantile = of_point, data = list(y = Y)),
  data = mc_compile(log_lik, 1, list(y = Y))(2), data = mc_gradient(log_lik, 1, list(y = Y)),
  data = mc_draw(20, simulate, data = list(y = Y)),
  data = mc_expect(of_point, normal, 100, data = list(y = Y)),
  data = mc_integrate(of_point, 0, 1, 100, data = list(y = Y)),
  data = mc_optim(100, log_lik, 0, -2, 2, data = list(y = Y)),
  data = mc_reweight(weighted, log_ratio = log_lik, data = list(y = Y)),
  data = mc_study(20, simulate, data = list(y = Y)),
  data = mc_test(20, simulate, 1, data = list(y = Y)),
  data = mh_sample(20, log_target = log_lik, init = 0, data = list(y = Y), burnin = 10),
  data = nuts_sample(20, log_target = log_lik, init = 0, data = list(y = Y), burnin = 30),
  data = pt_sample(20, log_target = log_lik, init = 0, data = list(y = Y), burnin = 10),
  data = rej_sample(20, log_target = log_lik, proposal = normal, log_M = -3, data = list(y = Y)),
  data = smc_sample(50, normal, log_lik, list(y = Y))
)
PLAIN <- c(1, 0, 0, 1, 1, 0)

with_data <- function(call, y) hushed(withr::with_seed(1, eval(call, list(Y = y), parts)))

answer <- function(result) {
  fields <- c("draws", "estimate", "se", "log_lik", "mean", "par", "values", "simulated")
  unlist(if (is.list(result) && !is.data.frame(result)) unclass(result)[fields] else c(result),
         use.names = FALSE)
}

test_that("every form of the same numbers gives the same result", {
  skip_if_not_installed("tibble")
  forms <- list(integer = as.integer(PLAIN), logical = PLAIN == 1, matrix = matrix(PLAIN),
                ts = ts(PLAIN, start = 1990), tibble = tibble::tibble(y = PLAIN))
  for (call in TAKES_DATA) {
    plain <- answer(with_data(call, PLAIN))
    expect_gt(length(plain), 0)
    for (form in names(forms)) {
      got <- tryCatch(answer(with_data(call, forms[[form]])), error = conditionMessage)
      expect_identical(got, plain, label = paste(form, "in", deparse1(call)))
    }
  }
})

test_that("text, factors and NA where numbers belong are errors that name the argument", {
  commas <- c("1,0", "0,5", "0", "1", "1", "0")
  forms <- list(commas = commas, factor_commas = factor(commas), factor = factor(PLAIN),
                text = c("1", "n/a", "0", "1", "1", "0"), na = replace(PLAIN, 2, NA))
  takes_na <- c("mc_cdf", "mc_density", "mc_quantile", "particle_filter", "pf_update",
                "pmmh_sample", "abc_lemmings")
  for (i in seq_along(TAKES_DATA)) {
    call <- TAKES_DATA[[i]]
    for (form in setdiff(names(forms), if (any(takes_na %in% all.names(call))) "na")) {
      said <- tryCatch(class(with_data(call, forms[[form]])), buffon_error = conditionMessage,
                       error = function(e) "an unclassed error")
      pattern <- paste0("`", names(TAKES_DATA)[i], "[`$]", if (grepl("commas", form)) ".*comma")
      expect_match(said[1], pattern, label = paste(form, "in", deparse1(call)))
    }
  }
})

test_that("a factor may index, and columns of a table in `data` are checked", {
  f <- function(x, group) sum(x[group])
  expect_equal(mc_compile(f, c(1, 2), list(group = factor(c("b", "a", "b"))))(c(1, 10)), 21)
  g <- function(x, d) sum(d$y - x)
  table <- data.frame(y = c(1, NA), spare = NA)
  expect_buffon_error(mc_gradient(g, 1, list(d = table)), "argument", "`data\\$d\\$y`")
  expect_equal(mc_gradient(g, 1, list(d = table[1, ])), -1)
})

test_that("large integers do not overflow", {
  expect_equal(mc_gradient(function(x, y) x * sum(y * y), 1, list(y = 100000L)), 1e10)
})

test_that("names with spaces, accents or % stay intact", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  skip_if_not(l10n_info()$`UTF-8`)
  odd <- c("dose %s", "dur\u00e9e 100%")
  start <- stats::setNames(c(0, 1), odd)
  law <- do.call(mc_joint, stats::setNames(list(parts$normal, parts$normal), odd))
  log_f <- function(p) -sum(p^2)
  drifting <- state_space(function() start + rnorm(2), identity, function(y, x) -sum((y - x)^2))
  table <- stats::setNames(parts$rows, c(odd, "y"))
  results <- hushed(list(
    mh_sample(50, log_target = log_f, init = start), nuts_sample(50, law, start, burnin = 50),
    gibbs_sample(50, stats::setNames(list(function() rnorm(1), function() runif(1)), odd), start),
    sir_sample(50, imp_sample(50, law, law)), smc_sample(50, law, log_f), sir_sample(9, table),
    mc_expect(function(p) p, law, 100), mc_optim(100, log_f, start),
    mc_study(20, function() start + rnorm(2)), particle_filter(50, drifting, 1:3),
    mc_study(20, function() rnorm(1), stats::setNames(list(1:2, 3), odd)),
    bvs_sample(50, y ~ ., table)
  ))
  shows_names <- function(x) {
    text <- paste(utils::capture.output(print(x)), collapse = "\n")
    for (name in odd) expect_match(text, name, fixed = TRUE)
  }
  for (result in results) {
    shows_names(result)
    expect_silent(plot(result))
    if (inherits(result, "mc_optimum")) next
    shows_names(hushed(summary(result)))
    shows_names(utils::head(as.data.frame(result)))
  }
  expect_identical(colnames(mc_draw(2, law)), odd)
  shows_names(tryCatch(mh_sample(9, function(p) 0, start), error = conditionMessage))
  shows_names(tryCatch(mh_sample(9, function(a, b) 0, start), error = conditionMessage))
})
