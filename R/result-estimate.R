# `estimate` and `se` have an entry for each quantity, and the names of `estimate` serve for both.
# `...` holds the optional fields.
new_mc_estimate <- function(estimate, se, n, engine, ...) {
  names(se) <- names(estimate)
  fields <- list(estimate = estimate, se = se, n = rep_len(as.double(n), length(estimate)), ...)
  new_result("mc_estimate", fields, engine)
}
