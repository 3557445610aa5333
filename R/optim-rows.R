# How the parameters and one row of a table reach a user's function.
#
# The prepared function takes the parameters followed by those columns of a row that it uses.

# Returns the prepared function `f`, the `table` with one row after another, and the counts `rows`
# and `batch`. `start` comes from check_init().
prepare_row_function <- function(f, arg, start, rows, batch, data) {
  if (is.primitive(check_function(f, arg))) abort_argument(arg, "a function typed in R", f)
  columns <- check_rows(rows)
  count <- NROW(columns[[1]])
  batch <- check_count(batch %||% min(32, count), "batch")
  wholes <- whole_arguments(f, arg, start$layout, columns, data)
  f <- open_up(f, wholes$point, names(start$layout$variables))
  f <- open_up(f, wholes$row, names(columns))
  if (is.null(wholes$row)) {
    masked <- setdiff(intersect(free_names(f, calls = FALSE), names(columns)), names(data))
    f <- add_arguments(f, masked)
  }
  wanted <- names(formals(f))
  whole_row <- isTRUE(wholes$row %in% wanted)
  used <- whole_row | names(columns) %in% wanted |
    paste0(wholes$row, "$", names(columns)) %in% wanted
  if (!any(used)) {
    abort("binding", "`", arg, "` uses no column of `rows`. It describes one row: name the ",
          "columns that it needs as arguments. They are ", enumerate(backtick(names(columns))), ".",
          fields = list(argument = arg))
  }
  columns <- Map(check_column, columns[used], names(columns)[used])
  layout <- row_layout(start$layout, columns, wholes, named = !is.null(colnames(rows)))
  prepared <- prepare_function(f, layout, data, arg, outputs = 1)
  if (prepared$kind == "callback") {
    inform("finite_differences", "`", arg, "` runs in R, so its gradient is taken by finite ",
           "differences, at ", 2 * start$layout$size + 1, " calls for each row.")
  }
  list(f = prepared, table = as.double(t(do.call(cbind, columns))), rows = count,
       batch = min(batch, count))
}

# `rows` as a named list of columns, some of which may be matrices.
check_rows <- function(rows) {
  check_given(rows)
  if (!is.data.frame(rows) && !is.matrix(rows)) {
    abort_argument("rows", "a data frame or a matrix", rows, "For one variable, try data.frame(y).")
  }
  if (nrow(rows) == 0 || ncol(rows) == 0) {
    abort("argument", "`rows` is empty.", fields = list(argument = "rows"))
  }
  columns <- as.list(as.data.frame(rows))
  stats::setNames(columns, make.unique(names(columns)))
}

check_column <- function(column, name) {
  values <- check_numbers(column, paste0("rows$", name))
  matrix(values, NROW(column), dimnames = list(NULL, colnames(column)))
}

# The arguments of `f` that take the whole `point` and the whole `row`, where it does not name
# parts.
whole_arguments <- function(f, arg, layout, columns, data) {
  arguments <- formals(f)
  sources <- list(init = names(layout$variables), rows = names(columns), data = names(data))
  offered <- unlist(lapply(sources, intersect, names(arguments)), use.names = FALSE)
  if (anyDuplicated(offered)) {
    name <- offered[duplicated(offered)][1]
    both <- names(Filter(function(names) name %in% names, sources))
    abort("binding", "`", name, "` is in both ", enumerate(backtick(both)), ", so `", arg, "` ",
          "cannot tell which is meant. Rename one of them.", fields = list(argument = arg))
  }
  open <- setdiff(names(Filter(is_empty_argument, as.list(arguments))), c(offered, "..."))
  point <- if (!any(sources$init %in% offered)) setdiff(open, "row")[1]
  if (anyNA(point)) {
    abort("binding", "No argument of `", arg, "` takes the parameters. Name them as in `init`, or ",
          "add a first argument for them all.", fields = list(argument = arg))
  }
  open <- setdiff(open, point)
  left_over <- length(open) == 1 && !any(sources$rows %in% offered)
  row <- if ("row" %in% open) "row" else if (left_over) open
  if (length(open) > length(row)) {
    every <- list(variables = stats::setNames(nm = c(sources$init, sources$rows, "row")), size = 0)
    abort_unbound(setdiff(open, row), every, data, arg)
  }
  list(point = point, row = row)
}

# A point is a flat vector, which has no `$`. So each `whole$part` becomes an argument of its own.
open_up <- function(f, whole, parts) {
  if (is.null(whole)) return(f)
  opened <- character()
  rewrite <- function(expr) {
    if (!is.call(expr)) return(expr)
    calls <- function(name) identical(expr[[1]], as.symbol(name))
    picks <- length(expr) == 3 && identical(expr[[2]], as.symbol(whole)) &&
      (calls("$") || calls("[[") && is.character(expr[[3]]))
    if (picks && as.character(expr[[3]]) %in% parts) {
      opened <<- c(opened, paste0(whole, "$", as.character(expr[[3]])))
      return(as.symbol(opened[length(opened)]))
    }
    for (i in which(vapply(as.list(expr), is.call, NA))) expr[[i]] <- rewrite(expr[[i]])
    expr
  }
  body(f) <- rewrite(body(f))
  f <- add_arguments(f, unique(opened))
  if (length(opened) > 0 && !whole %in% all.names(as.call(c(quote(c), formals(f), body(f))))) {
    formals(f)[[whole]] <- NULL
  }
  f
}

add_arguments <- function(f, names) {
  required <- rep(as.list(formals(function(x) NULL)), length(names))
  formals(f) <- c(formals(f), stats::setNames(required, names))
  f
}

# The layout of the parameters followed by a row of `columns`, which are matrices.
row_layout <- function(parameters, columns, wholes, named) {
  first <- lapply(columns, function(column) if (ncol(column) == 1) 0 else column[1, ])
  row <- values_layout(first)
  row$whole <- new_slot(seq_len(row$size), if (named) list(names = row$labels))
  slots <- function(layout, whole, offset) {
    parts <- layout$variables
    if (!is.null(whole)) {
      parts <- c(parts, stats::setNames(c(list(layout$whole), parts),
                                        c(whole, sprintf("%s$%s", whole, names(parts)))))
    }
    lapply(parts, function(slot) new_slot(slot$index + offset, slot$shape))
  }
  list(size = parameters$size + row$size,
       labels = c(parameters$labels %||% default_labels(parameters$size), row$labels),
       variables = c(slots(parameters, wholes$point, 0L), slots(row, wholes$row, parameters$size)))
}
