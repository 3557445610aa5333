# `for`, `while` and `repeat`.
#
# A loop is described by `pass(exit, counter)`, which translates the body once and then jumps to
# `exit` if that was the last pass, and by the `first` value of its counter (NULL if it has none).

translate_for <- function(expr, frame) {
  if (fold_statement(expr, frame)) return(NULL)
  plan <- counting_plan(evaluate(expr[[3]], frame))
  speculate(expr[[4]], frame)
  variable <- as.character(expr[[2]])
  plan$pass <- function(exit, counter) {
    set_variable(variable, plan$element(counter), frame)
    run_body(expr[[4]], frame, exit)
    jump_unless(compare("<", counter, plan$last), exit)
  }
  when(plan$entered, translate_loop(plan, expr, frame), set_variable(variable, NULL, frame))
}

translate_while <- function(expr, frame) {
  if (fold_statement(expr, frame)) return(NULL)
  speculate(expr, frame)
  # The test goes at the end of each pass, so that what the body defines exists after the loop.
  pass <- function(exit, counter) {
    run_body(expr[[3]], frame, exit)
    jump_unless(evaluate(expr[[2]], frame), exit)
  }
  when(evaluate(expr[[2]], frame), translate_loop(list(pass = pass), expr, frame), NULL)
}

translate_repeat <- function(expr, frame) {
  if (fold_statement(expr, frame)) return(NULL)
  speculate(expr, frame)
  translate_loop(list(pass = function(exit, counter) run_body(expr[[2]], frame, exit)), expr, frame)
}

when <- function(test, yes, no) {
  test <- as_condition(test)
  if (is_unknown(test)) branch(test, yes, no) else if (test) yes else no
  NULL
}

# How to count through `items`: from `first` to `last`, where `element(counter)` is the item.
counting_plan <- function(items) {
  if (is.factor(items)) items <- as.character(items)
  if (is.environment(items) && !is_unknown(items)) {
    refuse("loops over something that is not a vector")
  }
  count <- length_value(items)
  plan <- list(first = 1L, last = count, entered = compare(">", count, 0), trips = length_of(items),
               element = function(counter) extract_element(items, list(counter)))
  if (is_unknown(items) && !is.null(items$sequence)) {
    plan$element <- function(counter) {
      item <- sequence_element(items$sequence, counter)
      if (is_unknown(item)) new_number(item$register, 1, items$type, range = items$range) else item
    }
  } else if (is.integer(items) && count > 0 && identical(items, items[1] + 0:(count - 1L))) {
    plan[c("first", "last", "element")] <- list(items[1], items[count], identity)
  }
  plan
}

run_body <- function(body, frame, exit) {
  outer <- frame$loop
  on.exit(frame$loop <- outer)
  frame$loop <- list(exit = exit, skip = new_join())
  reachable({
    evaluate(body, frame)
    jump(frame$loop$skip)
  })
  close_join(frame$loop$skip)
}

translate_break <- function(expr, frame) jump(frame$loop$exit %||% refuse("is outside a loop"))

translate_next <- function(expr, frame) jump(frame$loop$skip %||% refuse("is outside a loop"))

# Tries the forms that a loop can take, best first: as it is; with the first pass apart, which lets
# a variable settle into its shape; written out, if it is short; and with vectors that grow.
translate_loop <- function(plan, expr, frame) {
  assigned <- assigned_names(expr)
  rolled <- function(exit, peel, ragged) {
    if (peel) plan$pass(exit, plan$first)
    first <- if (peel && !is.null(plan$first)) plan$first + 1L else plan$first
    repeat_passes(plan, first, exit, assigned, frame, ragged)
  }
  forms <- list(function(exit) rolled(exit, FALSE, FALSE), function(exit) rolled(exit, TRUE, FALSE),
                function(exit) unroll(plan, exit), function(exit) rolled(exit, TRUE, TRUE))
  exit <- new_join()
  mark <- checkpoint()
  for (form in forms) {
    refusal <- attempt(form(exit))
    if (is.null(refusal)) return(close_join(exit))
    roll_back(mark)
  }
  stop(refusal)
}

unroll <- function(plan, exit) {
  counted <- !is.null(plan$first)
  edges <- length(tr$edges)
  if (!counted || isTRUE(plan$trips <= TRANSLATOR_LIMITS$unrolled)) {
    for (done in seq_len(TRANSLATOR_LIMITS$unrolled) - 1L) {
      plan$pass(exit, plan$first + done)
      if (!counted && length(tr$edges) > edges) break
    }
  }
  refuse("is too long to write out")
}

# Emits a real loop. The variables at its head are guessed, then widened until a pass leaves them
# in the shape that it found them.
repeat_passes <- function(plan, first, exit, assigned, frame, ragged) {
  owner <- new_label()
  note_writes(assigned, frame)
  mark <- checkpoint()
  head <- mark$vars
  for (name in assigned) head[[frame$id]][[name]] <- loosen(head[[frame$id]][[name]], owner)
  counter <- if (!is.null(first)) {
    new_number(new_register(1), 1, "integer", range = c(first, range_of(plan$last)[2] %||% 2^30))
  }
  repeat {
    start <- if (!is.null(first)) list(list(to = counter, from = first))
    append_code(copies(c(start, variable_moves(head, mark$vars, owner))))
    append_code(instruction("loop"))
    tr$vars <- head
    if (is.null(reachable(plan$pass(exit, counter)))) break
    widened <- unify_vars(head, tr$vars, owner, ragged)
    if (identical(widened, head)) {
      advance <- if (!is.null(first)) list(list(to = counter, from = arith("+", counter, 1)))
      append_code(copies(c(advance, variable_moves(head, tr$vars, owner))))
      break
    }
    head <- widened
    roll_back(mark)
  }
  append_code(instruction("repeat"))
  abandon()
}

# The first guess at a variable that the loop assigns.
loosen <- function(binding, owner) {
  if (!has_value(binding)) return(value_binding(POISON))
  value <- binding$value
  if (is_number_like(value) && !is.object(value)) {
    binding$value <- new_join_value(common_description(value, value), owner)
  }
  binding
}

# The variables that `expr` assigns in its own frame.
assigned_names <- function(expr) {
  if (!is.call(expr) || identical(expr[[1]], quote(`function`))) return(NULL)
  if (!any(c("<-", "=", "for") %in% all.names(expr))) return(NULL)
  own <- if (is.symbol(expr[[1]]) && as.character(expr[[1]]) %in% c("<-", "=", "for")) {
    target <- expr[[2]]
    while (is.call(target)) target <- target[[2]]
    as.character(target)
  }
  unique(c(own, unlist(lapply(as.vector(expr, "list")[-1], assigned_names))))
}
