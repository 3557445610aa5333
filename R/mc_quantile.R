#' @rdname mc_density
#' @export
mc_quantile <- function(p, dist, lower_tail = TRUE, log = FALSE, ...) {
  check_dots(list(...))
  p <- check_points(p, "p")
  plan <- dist_plan(check_dist(dist), list(), "dist")
  role <- new_role("quantile", lower_tail = check_flag(lower_tail), log = check_flag(log))
  bad <- which(if (log) p > 0 else p < 0 | p > 1)[1]
  if (!is.na(bad)) {
    abort_argument("p", if (log) "log probabilities of at most 0" else "probabilities from 0 to 1",
                   unname(p[bad]))
  }
  values <- evaluate_plan(plan, role, matrix(as.double(p), length(p), plan$size))
  if (plan$size == 1) shaped_like(values, p, plan) else `colnames<-`(values, plan$labels)
}
