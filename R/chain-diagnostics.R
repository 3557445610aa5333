# Diagnostics of an iteration x chain x variable array, and the check that follows every run.

# The statistics named `columns` that `job` gives, as a matrix with a row for each variable.
describe_chains <- function(job, draws, columns) {
  if (!is.double(draws)) storage.mode(draws) <- "double"
  args <- list(draws = draws, iterations = nrow(draws), chains = ncol(draws))
  values <- if (length(draws) == 0) NA_real_ else run_job(job, args, key = FIXED_KEY)$values
  values[is.nan(values)] <- NA
  matrix(values, dim(draws)[3], length(columns), byrow = TRUE,
         dimnames = list(dimnames(draws)[[3]], columns))
}

# The standard error of the mean of each variable: NA if it is constant, not finite or too short.
chain_mcse <- function(draws) {
  stats::setNames(describe_chains("chain.mcse", draws, "mcse")[, 1], dimnames(draws)[[3]])
}

# Warns if the chains of `fit` have plainly not mixed, and returns `fit`.
check_mixing <- function(fit) {
  problem <- mixing_problem(fit$draws, fit$sampler$watch)
  if (!is.null(problem)) {
    advice <- c("The draws cannot be trusted yet.",
                "Look at plot() and summary(), and run longer with mc_continue().")
    warn("mixing", paste(c(problem, advice, fit$sampler$advice), collapse = " "))
  }
  for (cause in names(fit$cautions)) warn(cause, fit$cautions[[cause]])
  fit
}

# What is wrong with the variables `watch`, as a sentence, or NULL. A run that is merely short has a
# small effective size and a noisy R-hat, so both must also be far worse than its length explains.
mixing_problem <- function(draws, watch) {
  if (length(watch) == 0 || nrow(draws) < 6) return(NULL)
  found <- describe_chains("chain.screen", draws, c("rhat", "ess"))[watch, , drop = FALSE]
  rhat <- max(found[, "rhat"], 1, na.rm = TRUE)
  least <- min(100, nrow(draws) * ncol(draws) / 40)
  # The quick effective size of a short run is sometimes a fifth of the truth, so it is confirmed.
  for (name in if (nrow(draws) * ncol(draws) < 1e5) watch[which(found[, "ess"] < least)]) {
    own <- draws[, , name, drop = FALSE]
    found[name, "ess"] <- max(found[name, "ess"], stats::var(c(own)) / chain_mcse(own)^2,
                              na.rm = TRUE)
  }
  ess <- min(found[, "ess"], Inf, na.rm = TRUE)
  worst <- function(column, value) backtick(watch[match(value, found[, column])])
  # R-hat is undefined for draws that are constant, or whose squares overflow.
  undefined <- watch[!is.finite(found[, "rhat"])]
  runaway <- Find(function(name) !isTRUE(max(abs(draws[, , name])) < 1e100), undefined)
  if (!is.null(runaway)) {
    paste0("The draws of `", runaway, "` are enormous or not finite: the target may be improper.")
  } else if (nrow(draws) >= 100 && length(undefined) == length(watch)) {
    if (ncol(draws) == 1) "The chain never moved." else "The chains never moved."
  } else if (rhat > 1.05 && (rhat^2 - 1) * nrow(draws) / 2 > 40) {
    paste0(if (ncol(draws) == 1) "The two halves of the chain" else "The chains",
           " disagree: R-hat is ", format_number(rhat, 3), " for ", worst("rhat", rhat),
           ", and should be below 1.01.")
  } else if (ess < least) {
    paste0("Mixing is slow: the ", format_count(nrow(draws) * ncol(draws)), " draws of ",
           worst("ess", ess), " are worth about ", ceiling(ess), " independent ones.")
  }
}
