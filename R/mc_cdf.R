#' @rdname mc_density
#' @export
mc_cdf <- function(q, dist, lower_tail = TRUE, log = FALSE, ...) {
  check_dots(list(...))
  q <- check_points(q, "q")
  plan <- dist_plan(check_dist(dist), list(), "dist")
  role <- new_role("cdf", lower_tail = check_flag(lower_tail), log = check_flag(log))
  values <- evaluate_plan(plan, role, as_point_rows(q, plan, "q"))
  if (plan$size > 1) values <- if (log) rowSums(values) else apply(values, 1, prod)
  shaped_like(values, q, plan)
}
