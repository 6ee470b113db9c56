# The Gaussian copula in plain R.
# Usage: copula.R MEANS.csv LATENT.csv ROWS. Prints the seconds that drawing the rows takes.
arguments <- commandArgs(trailingOnly = TRUE)
thresholds <- qnorm(scan(arguments[1], quiet = TRUE))
latent <- unname(as.matrix(read.csv(arguments[2], header = FALSE)))
rows <- as.integer(arguments[3])
invisible(loadNamespace("mvtnorm"))
cat(system.time(
  mvtnorm::rmvnorm(rows, sigma = latent, method = "chol") < rep(thresholds, each = rows)
)[["elapsed"]], "\n")
