# Collects garbage at every allocation while the bridge runs, so that an unprotected object shows.
library(buffon)
invisible(compiler::enableJIT(0))

callback <- list(kind = "callback", call = function(x) x + 1, inputs = 1, outputs = 1)
evaluate <- function(points) {
  args <- list(f = callback, n = 2, points = points)
  buffon:::call_job("engine.evaluate", args, list(threads = 1, key = c(0, 0)))
}
both <- function() list(evaluate(c(1, 2)), evaluate(1))
calm <- both()
gctorture(TRUE)
tortured <- both()
gctorture(FALSE)
if (!identical(tortured, calm) || !identical(calm[[1]]$value$values, c(2, 3))) cat("differs\n")
cat("finished\n")
