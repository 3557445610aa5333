#' A mixture of distributions
#'
#' A draw picks a component by its weight and then draws from that component.
#'
#' The density needs components that are normalised, and either all discrete or all continuous. A
#' univariate mixture of families from [mc_dist()] also has a CDF and quantiles.
#'
#' @param ... The components: distributions whose points have the same size, or one list of them.
#' @param weights A number of at least 0 for each component. They are scaled to sum to 1, and are
#'   equal by default.
#' @return An object of class `mc_dist`.
#' @seealso [mc_dist()], [mc_joint()]
#' @examples
#' two_humps <- mc_mixture(mc_dist("norm", -2), mc_dist("norm", 3, 0.5), weights = c(0.7, 0.3))
#' plot(two_humps)
#' mc_quantile(c(0.5, 0.9), two_humps)
#' @export
mc_mixture <- function(..., weights = NULL) {
  components <- list(...)
  if (length(components) == 1 && is.list(..1) && !is.object(..1)) components <- ..1
  if (length(components) == 0) {
    abort("argument", "A mixture needs at least one component.", fields = list(argument = "..."))
  }
  for (k in seq_along(components)) {
    arg <- if (isTRUE(nzchar(names(components)[k]))) names(components)[k] else paste0("..", k)
    if (is.numeric(components[[k]])) {
      abort_argument(arg, "a distribution", components[[k]], "Give `weights` by name.")
    }
    check_dist(components[[k]], arg)
  }
  weights <- check_numbers(weights %||% rep(1, length(components)), "weights", length(components))
  weights <- unname(check_parameter(weights, "weights", "spread"))
  if (all(weights == 0)) abort_argument("weights", "above 0 somewhere", weights)
  check_same_size(unlist(lapply(Filter(is.list, components), `[[`, "size")))
  weights <- weights / max(weights)
  new_mc_dist("mixture", list(components = components, weights = weights / sum(weights)))
}

check_same_size <- function(sizes) {
  if (length(unique(sizes)) > 1) {
    abort("argument", "The components of a mixture must describe points of one size, not of ",
          enumerate(unique(sizes)), " numbers.", fields = list(argument = "..."))
  }
}

mixture_plan <- function(dist, data, arg, layout) {
  weights <- dist$weights[dist$weights > 0]
  plans <- lapply(unname(dist$components[dist$weights > 0]), dist_plan, data, arg, layout)
  check_same_size(vapply(plans, `[[`, 0, "size"))
  named <- Find(function(plan) !is.null(plan$labels), plans) %||% plans[[1]]
  for (plan in plans) check_plan_fits(plan, named, arg)
  size <- named$size
  across <- function(field, f) apply(do.call(cbind, lapply(plans, `[[`, field)), 1, f)
  normalized <- all(vapply(plans, `[[`, NA, "normalized"))
  each <- function(role) lapply(plans, function(plan) plan$make(role))
  mixture <- function(role) {
    components <- each(utils::modifyList(role, list(log = TRUE)))
    uniforms <- 1 + max(vapply(components, `[[`, 0, "inputs"))
    new_spec("mixture", role, size, uniforms, list(components = components, weights = weights))
  }
  inverse <- function(role) {
    role$role <- "quantile"
    quantiles <- each(role)
    cdf <- mixture(utils::modifyList(role, list(role = "cdf")))
    new_spec("inverse_mixture", role, 1, 1,
             list(components = quantiles, cdf = cdf, steps = isTRUE(across("atoms", any))))
  }
  make <- function(role) {
    if (role$role == "log_density") {
      mixed <- any(across("atoms", function(atoms) any(atoms) && !all(atoms)), na.rm = TRUE)
      if (mixed) abort_role(arg, role, "it mixes discrete and continuous components")
      density <- mixture(role)
      if (!normalized) abort_unnormalized(arg, "a mixture's density")
      return(density)
    }
    if (role$role %in% c("cdf", "quantile") && size > 1) {
      abort_role(arg, role, "it is a mixture in more than one dimension")
    }
    if (size == 1 && role$role == "map") {
      # True inversion keeps the map increasing, which antithetic and stratified draws rely on.
      if_available(inverse(role)) %||% mixture(role)
    } else if (role$role == "quantile") {
      inverse(role)
    } else {
      mixture(role)
    }
  }
  new_plan(named$template, make, lower = across("lower", min), upper = across("upper", max),
           atoms = across("atoms", all), normalized = normalized, labels = named$labels)
}
