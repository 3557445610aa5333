# What all result classes share.

# The version of the saved form of results.
RESULT_FORMAT <- 1L

# `fields` is a named list, whose NULL entries are dropped. `engine` holds the engine of each job
# that contributed.
new_result <- function(class, fields, engine) {
  fields <- fields[!vapply(fields, is.null, NA)]
  engine <- if ("r" %in% engine) "r" else "rust"
  structure(c(fields, list(format = RESULT_FORMAT, engine = engine)), class = class)
}

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
plot_colours <- function(n = 7) {
  rep_len(c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"), n)
}

# Calls the plotting function `f` with the named list `defaults`, overridden by the user's `...`.
plot_with <- function(f, defaults, ...) do.call(f, utils::modifyList(defaults, list(...)))
