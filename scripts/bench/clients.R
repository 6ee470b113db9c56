# Prints the seconds of the R client's jobs, one a line, as clients.lua lists them.
library(bitcorr)

timed <- function(job, times = 3) {
  cat(system.time(for (k in seq_len(times)) job())[["elapsed"]] / times, "\n")
}

small <- bc_fit(0.3, 0.2, dim = 10)
wide <- bc_fit(0.3, 0.2, dim = 100)
timed(function() bc_sample(100, small), 100)
timed(function() simulate(small, 1000, n = 100))
timed(function() bc_sample(1e6, wide))
