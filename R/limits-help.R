#' Limits on size
#'
#' A request beyond one of these limits is an error that says so, and the session goes on. A job
#' that is within them but long can be stopped with Ctrl-C (Esc in RStudio). That takes under half a
#' second, or a few seconds while gigabytes of memory are being set up or resampled.
#'
#' @section Memory:
#' A number takes 8 bytes, so a hundred million draws take 0.8 GB. Most functions need room for
#' about three times their result while they make it, and a particle method for about ten numbers
#' for each number in its particles. Before a large allocation, the total is compared with the
#' memory that is free, and a shortage is an error of class `buffon_error_memory`. On Linux that
#' means the free memory and swap of the machine, or what a container has left if that is less.
#' Elsewhere it means what the system is willing to grant. What your own functions allocate in R,
#' and what other programs take after the check, is not counted.
#'
#' [mc_expect()] with a distribution, [mc_integrate()] and [mvn_prob()] store no points, so their
#' `n` costs no memory. For a long chain, raise `thin`.
#'
#' @section Counts:
#' | What | At most |
#' | --- | --- |
#' | Numbers in one result (draws times chains times variables) | 2,147,483,647 |
#' | Points in one estimate | 1e13 |
#' | Quantities in one estimate | 100,000, and 2,000,000 over the number of controls |
#' | Control variates | 200 |
#' | Dimensions of Sobol points | 3,667 |
#' | Chains | 100,000 |
#' | Steps of burn-in, and `n` times `thin` | 1e15 each |
#' | Sites of a lattice times chains (times classes in [potts_segment()]) | 33,554,432 |
#' | Classes of a Potts model | 255 |
#' | Predictors in [bvs_sample()] | 5,000 |
#' | Stages of [smc_sample()] | 2,000 |
#' | Stages of sequential [abc_sample()] | 200 |
#' | Terms in a draw that [mc_draw()] makes as a sum | 10,000 |
#' | Numbers in one value inside a translated function | 268,435,456 |
#'
#' @section Saved results:
#' A result can be kept with [saveRDS()] and used in a later session or a later version. One whose
#' `format` is newer than this version knows, or whose fields no longer fit one another, is refused
#' with an error of class `buffon_error_malformed`. Changed numbers of the right shape cannot be
#' noticed. As with any R object, open only files from people you trust: a result may hold code.
#'
#' @examples
#' try(mc_draw(1e10, mc_dist("norm")))
#' @name buffon_limits
NULL
