# A function on the R fallback reads the user's globals, which saveRDS() leaves behind and which may
# change. A result therefore stores a copy of the function that carries the values it reads.

# `x`, a list that may hold prepared functions, with each callback made self-contained.
snapshot_callbacks <- function(x) {
  originals <- copies <- list()
  snapshot <- function(value) {
    if (is.list(value)) {
      if (identical(unclass(value)[["kind"]], "program")) return(value)
      parts <- unclass(value)
      nested <- vapply(parts, function(part) is.list(part) || is.function(part), NA)
      parts[nested] <- lapply(parts[nested], snapshot)
      return(if (any(nested)) `attributes<-`(parts, attributes(value)) else value)
    }
    if (typeof(value) != "closure" || isNamespace(environment(value))) return(value)
    seen <- Position(function(f) identical(f, value), originals)
    if (!is.na(seen)) return(copies[[seen]])
    home <- environment(value)
    originals <<- c(originals, value)
    environment(value) <- new.env(parent = home)
    copies <<- c(copies, value)
    for (name in setdiff(free_names(value), "...")) {
      # Fetching fails for an argument that the function's maker was not given.
      found <- tryCatch(get0(name, home), error = function(e) NULL)
      if (!is.null(found) && !identical(found, baseenv()[[name]])) {
        assign(name, snapshot(found), envir = environment(value))
      }
    }
    value
  }
  snapshot(x)
}

# The names that the closure `f` may look up outside itself; with `calls = FALSE`, only as
# variables.
free_names <- function(f, calls = TRUE) {
  found <- character()
  # Returns the names that are certainly local once `expr` has run.
  visit <- function(expr, local) {
    if (is.symbol(expr)) found <<- c(found, setdiff(as.character(expr), c(local, "")))
    if (!is.call(expr)) return(local)
    parts <- as.list(expr)[-1]
    head <- if (is.symbol(expr[[1]])) as.character(expr[[1]]) else ""
    if (calls || head == "") visit(expr[[1]], character())
    if (head %in% c("<-", "=") && is.symbol(parts[[1]])) {
      return(c(visit(parts[[2]], local), as.character(parts[[1]])))
    }
    if (head == "{") return(Reduce(function(known, line) visit(line, known), parts, local))
    bound <- switch(head, `function` = names(parts[[1]]), `for` = as.character(parts[[1]]))
    parts <- switch(head, `function` = c(as.list(parts[[1]]), parts[2]), `$` = , `@` = parts[1],
                    `::` = , `:::` = list(), parts)
    lapply(parts, visit, c(local, bound))
    local
  }
  visit(call("function", formals(f), body(f)), character())
  unique(found)
}
