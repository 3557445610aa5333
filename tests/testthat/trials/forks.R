# Calls inside mclapply(), before and after this process has used its threads.
library(buffon)
options(buffon.threads = 2)

work <- function(seed) {
  set.seed(seed)
  normal <- mc_dist("norm")
  list(mc_expect(function(x) x^2, normal, 1e6)$estimate, sum(mc_draw(1e6, normal)),
       mean(mh_sample(2e4, normal, 0)), smc_sample(2e4, normal, function(x) -x^2)$log_z)
}
before <- parallel::mclapply(1:2, work, mc.cores = 2)
here <- lapply(1:2, work)
after <- parallel::mclapply(1:2, work, mc.cores = 2)
if (!identical(before, here)) cat("differs before threads have run\n")
if (!identical(after, here)) cat("differs after threads have run\n")
cat("finished\n")
