#' A distribution made of your own functions
#'
#' Give whichever of a way to draw and a density the use calls for: a proposal needs both, a target
#' only the density. Each function describes one point, and may use the `data` of the call that the
#' distribution is passed to.
#'
#' @param draw A function with no arguments that returns one draw: a number or a vector. Its names
#'   become those of the variables.
#' @param density,log_density A function of one point that returns its density, or the log of that.
#'   Give at most one.
#' @param normalized `TRUE` states that the density integrates to 1. Uses that need the constant,
#'   such as the density of a mixture or an unbiased importance sampling estimate, ask for this.
#' @return An object of class `mc_dist`.
#' @seealso [mc_dist()]
#' @examples
#' triangle <- mc_custom(
#'   draw = function() runif(1) + runif(1),
#'   density = function(x) max(0, 1 - abs(x - 1)),
#'   normalized = TRUE
#' )
#' mc_draw(5, triangle)
#' mc_density(c(0.5, 1, 3), triangle)
#' @export
mc_custom <- function(draw = NULL, density = NULL, log_density = NULL, normalized = FALSE) {
  functions <- list(draw = draw, density = density, log_density = log_density)
  functions <- functions[!vapply(functions, is.null, NA)]
  if (length(functions) == 0) {
    abort("argument", "Give `draw`, or one of `density` and `log_density`, or both.",
          fields = list(argument = "draw"))
  }
  if (!is.null(density)) check_one_of(density = density, log_density = log_density)
  for (name in names(functions)) check_function(functions[[name]], name)
  new_mc_dist("custom", c(functions, list(normalized = check_flag(normalized))))
}

# `dist` comes from mc_custom(), or is a bare list that holds a function passed as `arg`.
custom_plan <- function(dist, data, arg, layout) {
  bare <- !inherits(dist, "mc_dist")
  source <- NULL
  prepared_draw <- function() {
    if (is.null(source)) source <<- prepare_draw(dist$draw, data, if (bare) arg else "draw")
    source
  }
  # A draw shows the shape of a point, but need not be translated if the layout tells as much.
  told <- !bare && !is.null(layout) && (layout$size == 1 || !is.null(layout$labels))
  template <- if (!is.null(dist$draw) && !told) {
    prepared_draw()$template
  } else {
    `attributes<-`(numeric(layout$size %||% 1), layout$whole$shape)
  }
  make <- function(role) {
    scale <- intersect(c("density", "log_density"), names(dist))
    if (role$role == "draw" && !is.null(dist$draw)) {
      if (role$method != "auto") abort_method(role$method, "your own function", "it has its own")
      check_plan_fits(list(size = prepared_draw()$outputs), plan, arg)
      source
    } else if (role$role == "log_density" && length(scale) == 1) {
      prepare_density(dist[[scale]], scale == "log_density",
                      if (told) layout else plan_layout(plan), data, scale)
    } else {
      abort_role(arg, role, custom_lack(role$role, bare))
    }
  }
  plan <- new_plan(template, make, normalized = isTRUE(dist$normalized))
  plan
}

custom_lack <- function(role, bare) {
  if (role == "draw") return("its mc_custom() was given no `draw`")
  if (role != "log_density") {
    return("that is only known for the families of mc_dist() and what is built from them")
  }
  if (bare) {
    "a function only gives draws. Use mc_dist(), or mc_custom() with a density as well"
  } else {
    "its mc_custom() was given neither `density` nor `log_density`"
  }
}

abort_unnormalized <- function(arg, use) {
  abort_role(arg, new_role("log_density"), paste(
    use, "needs the constant that makes it integrate to 1. Give mc_custom() a density that does,",
    "and `normalized = TRUE`"
  ))
}

prepare_draw <- function(f, data, arg) {
  first <- utils::head(formals(f), 1)
  # The first argument of R's r*, d*, p* and q* functions.
  if (any(names(first) %in% setdiff(c("n", "x", "q", "p"), names(data))) &&
        is_empty_argument(first[[1]])) {
    abort("binding", "`", arg, "` takes an argument `", names(first), "`, so it is not a ",
          "distribution. Use one such as mc_dist(\"norm\") or mc_custom(draw, density). Where ",
          "only draws are needed, a function of no arguments that makes one draw serves too: ",
          "write function() rnorm(1), not function(n) rnorm(n).",
          fields = list(argument = arg))
  }
  prepare_function(f, point_layout(0), data, arg)
}
