#' The work done before an interrupt
#'
#' If you interrupt a Markov chain sampler, or an error stops it, the draws
#' so far are kept. `mc_last()` returns them, and [mc_continue()] goes on from there as if nothing
#' had happened.
#'
#' All chains are cut at the last point that they had all reached, which loses at most a few seconds
#' of work. A run that was stopped during burn-in has no draws yet, but can be continued too.
#'
#' On a [cluster][buffon_cluster], an interrupt or the loss of a worker also keeps the finished part
#' of an estimate, a study or rejection ABC.
#'
#' @return The partial result of the last call that was cut short, such as an [mc_chain]. It is an
#'   error if there has been none in this session.
#' @examples
#' \dontrun{
#' fit <- gibbs_pumps(1e6, thin = 1000) # press Ctrl-C or Esc
#' fit <- mc_last()
#' }
#' @export
mc_last <- function() {
  session$last %||%
    abort("no_result", "No run has been cut short in this session, so there is nothing to return.")
}

# Keeps `result`, of any class, for mc_last(). Call it from the `on_interrupt` of run_job().
keep_last <- function(result) {
  session$last <- result
  invisible(result)
}
