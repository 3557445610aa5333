# An mc_sample in the forms that other tools take.

draws_matrix <- function(x) {
  stored <- stored_sample(x)
  matrix(stored$draws, stored$rows, dimnames = list(NULL, variable_names(stored)))
}

unweighted_matrix <- function(x, use) {
  if (!is.null(check_result(x)[["log_weights"]])) {
    abort("weighted", use, " would drop this sample's weights, leaving draws from the proposal ",
          "and not from the target. Resample it first with sir_sample(), or use its fields ",
          "`draws` and `log_weights` together.")
  }
  draws_matrix(x)
}

#' @rdname mc_sample
#' @export
as.matrix.mc_sample <- function(x, ...) unweighted_matrix(x, "as.matrix()")

#' @rdname mc_sample
#' @export
as.data.frame.mc_sample <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  table <- as.data.frame(draws_matrix(x))
  if (!is.null(x[["log_weights"]])) table$.weight <- weights(x)
  table
}

#' @exportS3Method posterior::as_draws
as_draws.mc_sample <- function(x, ...) { # nolint
  posterior::as_draws_matrix(unweighted_matrix(x, "as_draws()"))
}

#' @exportS3Method coda::as.mcmc
as.mcmc.mc_sample <- function(x, ...) coda::mcmc(unweighted_matrix(x, "as.mcmc()")) # nolint

#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.mc_sample <- function(x, ...) { # nolint
  coda::mcmc.list(coda::mcmc(unweighted_matrix(x, "as.mcmc.list()")))
}
