# The package's options, checked where they are read.

session <- new.env(parent = emptyenv())

available_cores <- function() {
  if (is.null(session$cores)) {
    checking <- !Sys.getenv("_R_CHECK_LIMIT_CORES_") %in% c("", "false", "FALSE") ||
      nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
    session$cores <- min(core_count(), if (checking) 2)
  }
  session$cores
}

option_threads <- function() {
  threads <- getOption("buffon.threads")
  if (is.null(threads)) available_cores() else check_count(threads, "buffon.threads", max = 1024)
}

option_engine <- function() {
  check_choice(getOption("buffon.engine", "auto"), c("auto", "rust", "r"), "buffon.engine")
}

option_backend <- function() {
  check_choice(getOption("buffon.backend", "threads"), c("threads", "future"), "buffon.backend")
}

option_progress <- function() {
  check_flag(getOption("buffon.progress", interactive()), "buffon.progress")
}
