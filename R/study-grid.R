# The settings of a study.

# Returns `settings`, a list with a named list for each, and `labels`, a data frame of plain columns
# with a row for each.
check_grid <- function(grid) {
  if (is.null(grid)) return(list(settings = list(list()), labels = data.frame(row.names = 1L)))
  named <- is.list(grid) && length(names(grid)) > 0 && all(nzchar(names(grid)))
  if (!named || anyDuplicated(names(grid)) || (is.object(grid) && !is.data.frame(grid))) {
    abort_argument("grid", "a data frame or a list with a distinct name for each entry", grid,
                   "For example: list(size = c(10, 100)).")
  }
  columns <- lapply(grid, grid_column)
  if (any(lengths(columns) == 0)) abort_argument("grid", "at least one setting", grid)
  check_result_size(if (is.data.frame(grid)) nrow(grid) else prod(lengths(columns)), "grid")
  positions <- lapply(columns, seq_along)
  if (!is.data.frame(grid)) positions <- expand.grid(positions)
  if (length(unique(lengths(positions))) > 1) {
    abort_argument("grid", "a table with one value in each cell", grid, "Use a list column.")
  }
  labels <- Map(function(column, i) setting_labels(column)[i], columns, positions)
  settings <- lapply(seq_along(positions[[1]]), function(row) {
    Map(function(column, i) column[[i[row]]], columns, positions)
  })
  list(settings = settings, labels = data.frame(labels, check.names = FALSE))
}

# The values that one entry of the grid takes. A function, matrix or distribution is a single value.
grid_column <- function(x) {
  if (is.factor(x)) return(as.character(x))
  if (inherits(x, "AsIs")) x <- unclass(x)
  if (is.function(x) || (is.list(x) && is.object(x)) || NCOL(x) > 1) list(x) else x
}

setting_labels <- function(column) {
  if (!is.list(column)) return(as.vector(column))
  labels <- vapply(seq_along(column), function(i) {
    value <- column[[i]]
    if (is.atomic(value) && length(value) %in% 1:4) toString(format(value)) else paste0("#", i)
  }, "")
  if (is.null(names(column))) labels else ifelse(nzchar(names(column)), names(column), labels)
}

check_settings_used <- function(names, functions, data_names) {
  both <- intersect(names, data_names)
  if (length(both) > 0) {
    abort("binding", "`", both[1], "` is in both `grid` and `data`. Keep it in one of them.")
  }
  unused <- setdiff(names, mentioned_names(functions))
  if (length(unused) > 0) {
    warn("unused_data", "No function uses ", enumerate(backtick(unused)), " in `grid`. Check the ",
         "spelling against the trial's arguments and variables.")
  }
}
