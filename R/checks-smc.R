# Argument checks of the particle methods.

check_model <- function(model) {
  check_given(model)
  if (!inherits(model, "mc_state_space")) {
    abort_argument("model", "a model from state_space()", model)
  }
  unclass(model)[MODEL_PARTS]
}

# How a filter resamples, as Rust reads it.
check_resampling <- function(resample, threshold) {
  list(resample = check_choice(resample, c("systematic", "stratified", "residual", "multinomial")),
       threshold = check_number(threshold, min = 0, max = 1))
}

# Observations as a *series*: their `values` end to end, and for each time the `lengths` and which
# of the `templates` has its shape (`forms`, with 0 for a missing observation). `listed` is TRUE if
# shapes may vary. `known` is NULL, or the `templates` and `listed` of the observations so far.
check_series <- function(y, known = NULL) {
  check_given(y)
  listed <- is.list(y) && !is.data.frame(y)
  if (isTRUE(known$listed)) return(listed_series(if (listed) y else list(y), known$templates))
  if (listed && is.null(known)) return(listed_series(y, list()))
  if (listed) {
    abort_argument("y", "a vector or a table, as the earlier observations were", y,
                   "For observations whose length varies, start the filter with a list.")
  }
  rows <- observation_rows(y, known$templates[[1]])
  template <- known$templates[[1]] %||%
    stats::setNames(numeric(ncol(rows)), if (ncol(rows) > 1) colnames(rows))
  list(values = as.vector(t(rows)), lengths = rep(ncol(rows), nrow(rows)),
       forms = as.integer(rowSums(!is.na(rows)) > 0), templates = list(template), listed = FALSE)
}

# `y` as a matrix with a row for each time, and the columns of `template` if that is not NULL.
observation_rows <- function(y, template) {
  if (length(dim(y)) > 2) abort_argument("y", "a vector, a table or a list", y)
  if (any(dim(y) == 0)) abort("argument", "`y` is an empty table.", fields = list(argument = "y"))
  values <- if (is.data.frame(y)) {
    unlist(Map(check_numbers, y, paste0("y$", names(y)), list(nrow(y)), na = TRUE), FALSE, FALSE)
  } else {
    check_numbers(y, "y", na = TRUE)
  }
  rows <- if (length(dim(y)) == 2) {
    matrix(values, nrow(y), dimnames = list(NULL, colnames(y)))
  } else if (length(template) > 1) {
    t(values)
  } else {
    matrix(values)
  }
  if (is.null(template)) return(rows)
  if (identical(dim(rows), c(1L, 1L)) && is.na(rows)) return(matrix(NA_real_, 1, length(template)))
  if (ncol(rows) != length(template)) {
    abort_argument("y", paste(count_numbers(length(template)), "for each time, as before"), y)
  }
  if (setequal(colnames(rows), names(template)) && !is.null(template_labels(template))) {
    rows <- rows[, names(template), drop = FALSE]
  }
  rows
}

listed_series <- function(y, templates) {
  if (length(y) == 0) abort_argument("y", "one observation or more", y)
  y <- Map(function(seen, arg) {
    if (length(seen) == 0) return(numeric())
    if (is.list(seen)) {
      abort_argument(arg, "a numeric vector or matrix", seen, "Join its parts with c() or cbind().")
    }
    `attributes<-`(check_numbers(seen, arg, na = TRUE), value_shape(seen))
  }, unname(y), sprintf("y[[%d]]", seq_along(y)))
  seen <- !vapply(y, function(values) all(is.na(values)), NA)
  shapes <- c(templates, lapply(y[seen], replace, TRUE, 0))
  keys <- vapply(shapes, function(shape) deparse1(list(length(shape), attributes(shape))), "")
  forms <- integer(length(y))
  forms[seen] <- match(keys, unique(keys))[length(templates) + seq_len(sum(seen))]
  list(values = as.double(unlist(y, use.names = FALSE)), lengths = lengths(y), forms = forms,
       templates = shapes[!duplicated(keys)], listed = TRUE)
}

# The prior of a sampler that moves its particles, from prepare_dist().
prepare_moving_prior <- function(prior, data) {
  check_given(prior)
  law <- prepare_dist(prior, data, "prior", need = c("draw", "log_density"))
  atoms <- which(dist_plan(prior, data, "prior")$atoms)
  if (length(atoms) > 0 && any(prior_draws(law, 200)[, atoms] %% 1 != 0)) {
    abort("argument", "A discrete variable of `prior` must take whole values, so that particles ",
          "can step between them. Make it an index, and look the values up in your function.",
          fields = list(argument = "prior"))
  }
  law
}

# `n` draws from the prepared `law` that leave R's generator alone.
prior_draws <- function(law, n) with_private_seed(evaluate_at(law$draw, matrix(0, n, 0)))
