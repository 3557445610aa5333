# How time grows with threads and with size. Here the peer is buffon itself.
on_threads <- function(threads, run) {
  function() {
    old <- options(buffon.threads = threads)
    on.exit(options(old))
    run()
  }
}
positive <- function(value) isTRUE(value > 0)
y <- rnorm(1e6, 1)
jobs <- list(
  "integral, 3e7 points" = function(scale = 1) {
    mc_integrate(function(x) (cos(50 * x) + sin(20 * x))^2, 0, 1, n = 3e7 * scale)$estimate
  },
  "rejection, 1e7 draws" = function(scale = 1) {
    rej_sample(1e7 * scale, function(x) x^1.7 * (1 - x)^5.3, mc_dist("unif"))$accept_rate
  },
  "four chains, 1e6 rows of data" = function(scale = 1) {
    rows <- y[seq_len(1e6 * scale)]
    suppressWarnings(mh_sample(200, log_target = function(mu) sum(dnorm(rows, mu, log = TRUE)),
                               init = 1, step_sd = 1e-3, burnin = 0))$accept_rate[1]
  },
  "filter, 1e6 particles" = function(scale = 1) {
    model <- state_space(function() rnorm(1), function(x) rnorm(1, 0.8 * x),
                         function(y, x) dbinom(y, 1, plogis(x), log = TRUE))
    -particle_filter(1e6 * scale, model, lemmings$y[1:30])$log_lik
  }
)
for (name in names(jobs)) {
  job <- jobs[[name]]
  race(name, "one thread", if (startsWith(name, "filter")) NA else 1.7, job, on_threads(1, job),
       positive, runs = 3)
  # Twelve times as long for ten times the work is a ratio of 0.83.
  race(name, "ten runs of a tenth", 0.83, job, function() min(replicate(10, job(0.1))), positive,
       runs = 3)
}

# The peak of the whole process while a large result is made, which only Linux reports.
if (file.exists("/proc/self/clear_refs")) {
  resident <- function(field) {
    as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) * 1024
  }
  large <- alist(mc_draw(5e7, mc_dist("norm")), gibbs_pumps(5e6),
                 rej_sample(5e7, function(x) x * (1 - x), mc_dist("unif")),
                 imp_sample(2.5e7, dnorm, mc_dist("t", 5)))
  for (code in large) {
    gc()
    writeLines("5", "/proc/self/clear_refs")
    before <- resident("VmRSS")
    size <- as.double(object.size(eval(code)))
    print_row(paste0("memory of `", code[[1]], "()`: the result's size over the peak"), "",
              c(NA, NA), size / (resident("VmHWM") - before), 0.77)
  }
}
