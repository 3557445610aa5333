# Prepares a state space model for Rust. Its functions share one point: the state, the parameters,
# the time and the observation. So a translation serves every time, and `log_obs` needs one for each
# shape of observation.

# `parts` comes from check_model() and `series` from check_series(). `start` is NULL, or
# check_init()'s account of the parameters. Returns the prepared `init` and `transition`, and the
# list `log_obs`.
prepare_model <- function(parts, series, data, start = NULL) {
  parameters <- start$layout %||% point_layout(0)
  parameters$whole <- NULL
  parts <- lapply(parts, take_parameters, names(parameters$variables))
  init <- if (is.null(start) || !is.function(parts$init)) {
    prepare_dist(parts$init, data, "init")$draw
  } else {
    prepare_function(parts$init, parameters, data, "init", at = start$starts[[1]])
  }
  layout <- model_layout(init$template, parameters, NULL, data)
  transition <- prepare_function(parts$transition, offer_state(layout, parts$transition, data),
                                 data, "transition", outputs = init$outputs)
  model <- list(init = init, transition = transition, log_obs = list())
  add_log_obs(model, parts$log_obs, series, data, parameters, start$starts[[1]])
}

# `model` with the user's `log_obs` prepared for each shape in `series` that it cannot yet take.
add_log_obs <- function(model, log_obs, series, data, parameters = point_layout(0), at = NULL) {
  for (form in setdiff(seq_along(series$templates), seq_along(model$log_obs))) {
    layout <- model_layout(model$init$template, parameters, series$templates[[form]], data)
    model$log_obs[[form]] <- prepare_density(log_obs, TRUE, layout, data, "log_obs")
  }
  check_partly_missing(model, series, at)
  model
}

# A parameter that `f` reads as a free variable becomes an argument, as an entry of `data` would
# mask it.
take_parameters <- function(f, parameters) {
  if (typeof(f) != "closure" || length(parameters) == 0) return(f)
  free <- intersect(parameters, free_names(f, calls = FALSE))
  if (length(free) > 0) {
    formals(f) <- c(formals(f), stats::setNames(rep(alist(, ), length.out = length(free)), free))
  }
  f
}

# The layout of the point, for a `state` and an `observation` (or NULL) shaped like those given.
model_layout <- function(state, parameters, observation, data) {
  values <- list(x = state, .parameters = numeric(parameters$size), t = 0, y = observation)
  layout <- values_layout(values[lengths(values) > 0])
  whole <- layout$variables
  within <- function(part, variables) {
    lapply(variables, function(slot) new_slot(whole[[part]]$index[slot$index], slot$shape))
  }
  variables <- c(whole[names(whole) != ".parameters"], within(".parameters", parameters$variables))
  layout$labels[whole$.parameters$index] <- parameters$labels %||% character()
  for (part in c("x", "y")) {
    own <- if (is.null(dim(values[[part]]))) template_labels(values[[part]])
    elements <- point_layout(length(own), own)$variables
    if (any(names(elements) %in% c("x", "y", "t"))) next
    free <- setdiff(names(elements), c(names(variables), names(data)))
    variables <- c(variables, within(part, elements[free]))
  }
  layout$variables <- variables
  layout
}

# A transition that names no part of the state gets it through a first argument that nothing fills.
offer_state <- function(layout, transition, data) {
  arguments <- formals(args(transition) %||% transition)
  state <- layout$variables$x
  named <- layout$variables[intersect(names(arguments), names(layout$variables))]
  takes_state <- any(vapply(named, function(slot) slot$index[1] %in% state$index, NA))
  first <- names(arguments)[1]
  if (!takes_state && length(arguments) > 0 && is_empty_argument(arguments[[1]]) &&
        !first %in% c("y", "...", names(named), names(data))) {
    layout$variables[[first]] <- state
  }
  layout
}

# The names of the numbers in the point of `log_obs`, for messages.
model_labels <- function(model) if (length(model$log_obs) > 0) model$log_obs[[1]]$labels

state_labels <- function(model) {
  template_labels(model$init$template) %||% default_labels(model$init$outputs)
}

# Only the user can say what part of an observation implies, so `log_obs` must cope with the gaps.
check_partly_missing <- function(model, series, parameters) {
  times <- rep(seq_along(series$lengths), series$lengths)
  partial <- intersect(times[is.na(series$values)], which(series$forms > 0))
  if (length(partial) == 0) return(invisible())
  step <- partial[1]
  values <- with_private_seed(suppressWarnings({
    states <- evaluate_at(model$init, matrix(as.double(parameters[seq_len(model$init$inputs)]), 20,
                                             model$init$inputs, byrow = TRUE))
    rest <- c(parameters, (series$elapsed %||% 0) + step, series$values[times == step])
    points <- cbind(states, matrix(rest, 20, length(rest), byrow = TRUE))
    evaluate_at(model$log_obs[[series$forms[step]]]$of, points)
  }))
  if (all(is.na(values))) {
    abort("argument", "Observation ", step, " of `y` is partly missing, and `log_obs` gives NA ",
          "for it. Have `log_obs` skip the missing parts, as with sum(..., na.rm = TRUE), or set ",
          "the whole observation to NA.", fields = list(argument = "y"))
  }
}

# What Rust reads of a series.
series_spec <- function(series) series[c("values", "lengths", "forms")]
