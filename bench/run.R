# Times buffon against its peers and prints peer time / our time. Each file in bench/cases calls
# race() once for each row. An argument picks files by a regular expression.
library(buffon)
options(buffon.threads = 2, buffon.progress = FALSE)

seconds <- function(run) {
  gc()
  collecting <- gc.time()[[3]]
  started <- Sys.time()
  value <- run()
  elapsed <- as.double(Sys.time() - started, units = "secs")
  # The collector's clock ticks in milliseconds, so it is only trusted for long runs.
  collected <- gc.time()[[3]] - collecting
  list(value = value, time = if (elapsed > 0.05) elapsed - collected else elapsed)
}

print_row <- function(work, peer_name, times, ratio, goal) {
  shown <- function(x) {
    ifelse(is.na(x), "", trimws(formatC(signif(x, 3), format = "fg", big.mark = ",")))
  }
  cells <- c(work, peer_name, shown(c(1000 * times, ratio)),
             paste0(shown(goal), if (isTRUE(ratio < goal)) " (missed)"))
  cat("|", paste(cells, collapse = " | "), "|\n")
  invisible(ratio)
}

# `ours` and `peer` take no arguments and do the same work. `check` gets the value of each and
# returns TRUE if the answer is right. Where the two give different amounts, `output` measures that,
# and times are per unit. They are medians of interleaved runs, and translations are forgotten
# before each of ours, so that they are counted.
race <- function(work, peer_name, goal, ours, peer, check, runs = 5, output = function(value) 1) {
  times <- replicate(runs, {
    buffon:::forget_translations()
    vapply(list(ours, peer), function(run) {
      result <- seconds(run)
      if (!isTRUE(check(result$value))) stop("Wrong answer in: ", work)
      result$time / output(result$value)
    }, 0)
  })
  medians <- apply(times, 1, stats::median)
  print_row(work, peer_name, medians, medians[2] / medians[1], goal)
}

cat("| work | peer | ours, ms | peer, ms | ratio | goal |\n")
cat("| --- | --- | ---: | ---: | ---: | ---: |\n")
set.seed(1)
pattern <- c(commandArgs(trailingOnly = TRUE), "")[1]
for (file in grep(pattern, list.files("bench/cases", full.names = TRUE), value = TRUE)) {
  source(file, local = new.env())
}
