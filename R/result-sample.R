# `draws` is a vector or a matrix with a row for each draw, and `...` holds the optional fields.
# `curves` is NULL or list(x, target, envelope): heights on the density scale, for plot().
new_mc_sample <- function(draws, engine, ..., curves = NULL) {
  new_result("mc_sample", list(draws = draws, ..., curves = curves), engine)
}
