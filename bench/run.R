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

# `ours` and `peer` take no arguments and do the same work. `check` gets the value of each and
# returns TRUE if the answer is right. Times are medians of interleaved runs, and translations are
# forgotten before each of ours, so that they are counted.
race <- function(work, peer_name, goal, ours, peer, check, runs = 5) {
  times <- replicate(runs, {
    buffon:::forget_translations()
    results <- list(seconds(ours), seconds(peer))
    for (result in results) if (!isTRUE(check(result$value))) stop("Wrong answer in: ", work)
    vapply(results, `[[`, 0, "time")
  })
  medians <- apply(times, 1, stats::median)
  ratio <- medians[2] / medians[1]
  cat(sprintf("| %s | %s | %.1f | %.1f | %.1f | %s |\n", work, peer_name, 1000 * medians[1],
              1000 * medians[2], ratio,
              if (is.na(goal)) "" else paste0(goal, if (ratio < goal) " (missed)")))
}

cat("| work | peer | ours, ms | peer, ms | ratio | goal |\n")
cat("| --- | --- | ---: | ---: | ---: | ---: |\n")
set.seed(1)
pattern <- c(commandArgs(trailingOnly = TRUE), "")[1]
for (file in grep(pattern, list.files("bench/cases", full.names = TRUE), value = TRUE)) {
  source(file, local = new.env())
}
