# Prints the seconds of the R client's jobs, one a line, as clients.lua lists them.
library(bitcorr)

timed <- function(job) cat(system.time(job)[["elapsed"]], "\n")

small <- bc_fit(0.3, 0.2, dim = 10)
wide <- bc_fit(0.3, 0.2, dim = 100)
timed(for (k in 1:1000) bc_sample(100, small))
timed(simulate(small, 1000, n = 100))
timed(bc_sample(1e6, wide))
