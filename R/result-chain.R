# The mc_chain class. Its plots are in result-chain-plot.R.

# `draws` is an iteration x chain x variable array whose variables have names, and `...` are further
# fields. Only a result with the field `sampler` can be continued.
new_mc_chain <- function(draws, engine, ...) {
  wanted <- chain_dimnames(dimnames(draws)[[3]] %||% default_labels(dim(draws)[3]))
  if (!identical(dimnames(draws), wanted)) dimnames(draws) <- wanted
  new_result("mc_chain", list(draws = draws, ...), engine)
}

chain_dimnames <- function(labels) list(iteration = NULL, chain = NULL, variable = labels)

default_labels <- function(size) element_labels("x", numeric(size))

# A chain with new `draws` computed from those of `parent`. It keeps the account of the run, but not
# the sampler, whose state is that of other variables.
derive_chain <- function(parent, draws, engine) {
  new_mc_chain(draws, c(parent$engine, engine), accept_rate = parent$accept_rate,
               method = parent$method, burnin = parent$burnin, thin = parent$thin)
}
