#' A joint distribution, part by part
#'
#' Builds a distribution from a marginal and conditionals. Each part is drawn in turn, given the
#' ones before it, and the density is the product of the parts' densities.
#'
#' A conditional part runs in Rust if it ends in a call to [mc_dist()] with the family's name
#' written out, or in an `if` whose branches all end in such calls for one family. Any other
#' function is called in R for every point, which is correct but far slower, and a message says so.
#'
#' @param ... The parts, each with a name. A part is a distribution, or a function whose arguments
#'   name earlier parts (or entries of `data`) and which returns a distribution. Where only draws
#'   are needed, the function may return the draw itself.
#' @return An object of class `mc_dist`. Its variables are the parts, with names such as `theta[1]`
#'   for those that are vectors.
#' @seealso [mc_dist()], [mc_mixture()]
#' @examples
#' # An auxiliary variable: x has mean 0 and variance 4/3.
#' model <- mc_joint(
#'   sigma = mc_dist("unif", 0, 2),
#'   x = function(sigma) mc_dist("norm", 0, sigma)
#' )
#' draws <- mc_draw(1e4, model)
#' var(draws[, "x"])
#' mc_density(c(sigma = 1, x = 0), model)
#' @export
mc_joint <- function(...) {
  parts <- list(...)
  named <- names(parts)
  if (length(parts) == 0 || is.null(named) || !all(nzchar(named)) || anyDuplicated(named)) {
    abort("argument", "Give each part a name of its own, as in mc_joint(a = mc_dist(\"norm\"), ",
          "b = function(a) mc_dist(\"norm\", a)).", fields = list(argument = "..."))
  }
  for (k in seq_along(parts)) {
    check_dist(parts[[k]], named[k])
    taken <- if (is.function(parts[[k]])) names(formals(parts[[k]]))
    later <- intersect(taken, named[k:length(named)])
    if (length(later) > 0) {
      abort("argument", "The part `", named[k], "` takes `", later[1], "`, which does not come ",
            "before it. A part may only depend on earlier ones.",
            fields = list(argument = named[k]))
    }
  }
  new_mc_dist("joint", list(parts = parts))
}

joint_plan <- function(dist, data, arg) {
  plans <- list()
  is_given <- vapply(dist$parts, is.function, NA)
  typical <- numeric()
  templates <- function() lapply(plans, `[[`, "template")
  for (name in names(dist$parts)) {
    plans[[name]] <- if (is_given[[name]]) {
      conditional_plan(dist$parts[[name]], values_layout(templates()), typical, data, name)
    } else {
      dist_plan(dist$parts[[name]], data, paste0(arg, "$", name))
    }
    if (any(is_given[-seq_along(plans)])) {
      typical <- c(typical, plans[[name]]$typical %||% typical_point(plans[[name]]))
    }
  }
  labels <- values_layout(templates())$labels
  gather <- function(field) unlist(lapply(plans, `[[`, field), use.names = FALSE)
  given <- is_given * (cumsum(gather("size")) - gather("size"))
  make <- function(role) {
    if (role$role %in% c("cdf", "quantile") && any(is_given)) {
      abort_role(arg, role, "its parts depend on each other")
    }
    parts <- Map(function(plan, given) list(f = plan$make(role), given = given, size = plan$size),
                 unname(plans), unname(is_given))
    uniforms <- sum(vapply(parts, function(part) part$f$inputs, 0) - given)
    new_spec("joint", role, length(labels), uniforms, list(parts = parts))
  }
  new_plan(stats::setNames(numeric(length(labels)), labels), make, lower = gather("lower"),
           upper = gather("upper"), atoms = gather("atoms"), normalized = all(gather("normalized")))
}

# A point in the middle of `plan`, at which to look at the parts that depend on it.
typical_point <- function(plan) {
  f <- if_available(plan$make(new_role("map"))) %||% if_available(plan$make(new_role("draw")))
  if (is.null(f)) return(rep(0.5, plan$size))
  as.double(with_private_seed(evaluate_at(f, matrix(0.5, 1, f$inputs))))
}
