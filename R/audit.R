# Chooses between a translated program and R, and holds each program to R's own answers.

# The bound function as a prepared program, or NULL if it has to run in R. `outputs` and `at` are as
# for prepare_function().
prepare_program <- function(bound, outputs, at) {
  translation <- cached_translation(bound, outputs %||% function() length(probe(bound, at)))
  for (note in translation$notes) warn("stray_line", "In `", bound$arg, "`, ", note)
  if (!is.null(translation$refusal)) return(report_fallback(bound, translation$refusal))
  # R gives the user the error that the function always raises, or reports its wrong value.
  if (isTRUE(translation$fails)) return(NULL)
  template <- translation$template
  if (!is.null(outputs) && length(template) != outputs) abort_value(bound, template, outputs)
  list(kind = "program", program = translation$program, inputs = bound$size,
       outputs = length(template),
       template = template,
       bound = list2env(c(bound, translation[c("sites", "random", "template")])))
}

# Says once for each function that it runs in R, or stops if the user has ruled that out.
report_fallback <- function(bound, reason) {
  if (option_engine() == "rust") {
    abort("translation", "`", bound$arg, "` cannot run in Rust: ", reason,
          ". See ?buffon_translator.")
  }
  if (is.null(session$reported) || utils::numhash(session$reported) > 1000) {
    session$reported <- utils::hashtab("address")
  }
  if (!identical(utils::gethash(session$reported, function_key(bound$f)), reason)) {
    utils::sethash(session$reported, function_key(bound$f), reason)
    inform("fallback", "`", bound$arg, "` runs in R, which is slower and uses one core: ", reason,
           ". See ?buffon_translator.")
  }
  NULL
}

# `reports` tell of the first points of each program in a job, and of any at which it failed;
# `error` is the job's. Returns the bound functions that have to run in R after all.
audit_programs <- function(reports, error) {
  demoted <- list()
  for (report in reports) {
    reason <- audit_failure(report, error) %||% without_nan_warnings(audit_values(report))
    if (!is.null(reason)) {
      report_fallback(report$bound, reason)
      demoted <- c(demoted, report$bound)
    }
  }
  demoted
}

audit_failure <- function(report, error) {
  if (is.null(report$failed_at) || !isTRUE(error$cause %in% c("trap", "unsupported"))) return(NULL)
  # R raises the user's own error here, if there is one.
  if (!report$bound$random) suppressWarnings(point_function(report$bound)(report$failed_at))
  if (error$cause == "unsupported") return(error$message)
  if (!report$bound$random) "R goes on where its translation stops"
}

audit_values <- function(report) {
  bound <- report$bound
  f <- point_function(bound)
  for (seen in report$seen) {
    if (bound$random) {
      seen$values <- replay(report$program, bound, seen$point)
      if (is.null(seen$values)) return(NULL)
    }
    expected <- if (bound$random) with_private_seed(try(f(seen$point), TRUE)) else f(seen$point)
    if (!agree(seen$values, expected)) {
      place <- if (bound$size > 0) paste(" at", format_point(seen$point, bound$labels))
      return(paste0("its translation does not agree with R", place))
    }
    if (bound$random) break
  }
}

# The program's value at `point` when R makes the draws, or NULL if those draws make it fail.
replay <- function(program, bound, point) {
  # Rust sends the site, the number of operands, their lengths, and then the operands.
  draw <- function(message) {
    sizes <- message[2 + seq_len(message[2])]
    starts <- 2 + length(sizes) + cumsum(sizes) - sizes
    operands <- lapply(seq_along(sizes), function(k) message[starts[k] + seq_len(sizes[k])])
    suppressWarnings(bound$sites[[message[1] + 1]]$replay(operands))
  }
  args <- list(program = program, point = point, draw = draw)
  with_private_seed(tryCatch(run_job("engine.replay", args, key = FIXED_KEY)$values,
                             error = function(e) NULL))
}

# Far looser than the translator's accuracy, since cancellation can magnify a rounding error.
agree <- function(values, expected) {
  if (!is_numbers(expected) || length(expected) != length(values)) return(FALSE)
  expected <- as.double(expected)
  if (isTRUE(all(abs(values - expected) <= 1e-10))) return(TRUE)
  close <- values == expected | abs(values - expected) <= 1e-7 * pmin(abs(values),
                                                                      abs(expected)) + 1e-10
  all(ifelse(is.na(close), is.na(values) & is.na(expected), close))
}

# R's other warnings, such as of recycling, still reach the user; a NaN density has its own.
without_nan_warnings <- function(code) {
  withCallingHandlers(code, warning = function(w) {
    muted <- gettext(c("NaNs produced", "NAs produced"), domain = "R")
    if (conditionMessage(w) %in% muted) tryInvokeRestart("muffleWarning")
  })
}

# `args` with a callback in place of each program whose bound function is in the list `demoted`.
demote_programs <- function(args, demoted) {
  map_programs(args, function(program) {
    if (!any(vapply(demoted, identical, NA, program$bound))) return(program)
    prepare_callback(program$bound, program$template)
  })
}
