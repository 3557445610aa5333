# A progress bar that appears after `delay` seconds. Rust calls `update` with the fraction done, or
# NaN if that is unknown; `close` wipes the line.
progress_bar <- function(delay = 2) {
  started <- proc.time()[["elapsed"]]
  shown <- ""
  show <- function(line) {
    if (line == shown) return()
    cat("\r", strrep(" ", nchar(shown)), "\r", line, sep = "", file = stderr())
    shown <<- line
  }
  update <- function(fraction) {
    elapsed <- proc.time()[["elapsed"]] - started
    if (elapsed < delay) return()
    if (is.na(fraction)) return(show(sprintf("Working for %.0f s", elapsed)))
    filled <- floor(30 * min(fraction, 1))
    show(sprintf("[%s%s] %3.0f%%", strrep("=", filled), strrep(" ", 30 - filled),
                 floor(100 * min(fraction, 1))))
  }
  list(update = update, close = function() show(""))
}
