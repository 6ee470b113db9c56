# The functions that users call. Their pages are in man.

in_new_folder <- function(action) {
  folder <- tempfile("bitcorr-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  action(folder)
}

# So that set.seed decides it.
seed_or_next <- function(seed) {
  if (is.null(seed)) sample.int(.Machine$integer.max, 1) else seed
}

own_labels <- function(request, found) {
  if (length(request$labels) == length(found)) request$labels else decode_names(found)
}

beside <- function(frame, new) {
  taken <- intersect(names(new), names(frame))
  if (length(taken) > 0) {
    fail_input("the frame has a column %s already; rename it, or leave it out", taken[1])
  }
  frame[names(new)] <- new
  frame
}

read_rows <- function(request, report, design) {
  path <- request$options$output
  if (is.null(design)) {
    return(read_npy(path, own_labels(request, report$names)))
  }
  if (is.character(design)) {
    return(utils::read.csv(path, check.names = FALSE, encoding = "UTF-8"))
  }
  count <- request$options$rows
  beside(as_frame(design), read_npy(path, if (is.null(count)) "y" else paste0("y", seq_len(count))))
}

bc_sample <- function(n = NULL, mean = NULL, corr = NULL, seed = NULL, ...) {
  options <- list(...)
  model <- options[["model"]]
  if (inherits(mean, "bitcorr_model")) {
    model <- mean
    mean <- NULL
  }
  in_new_folder(function(folder) {
    if (inherits(model, "bitcorr_model")) {
      options$model <- file.path(folder, "model")
      writeBin(model$file, options$model)
    }
    design <- options[["design"]]
    output <- file.path(folder, if (is.character(design)) "rows.csv" else "rows.npy")
    own <- list(mean = mean, corr = corr, rows = n, seed = seed_or_next(seed), output = output)
    request <- new_request(folder, c(options, own), if (is.list(model)) model$names)
    report <- run_program("sample", arguments_of(request), folder)
    rows <- read_rows(request, report, design)
    attr(rows, "seed") <- own$seed
    rows
  })
}

bc_check <- function(mean = NULL, corr = NULL, ...) {
  options <- list(mean = mean, corr = corr, ...)
  in_new_folder(function(folder) {
    run_program("check", arguments_of(new_request(folder, options)), folder)
  })
}

new_model <- function(labels, report, path) {
  report$names <- NULL
  structure(list(names = labels, report = report, file = read_bytes(path)), class = "bitcorr_model")
}

bc_fit <- function(mean = NULL, corr = NULL, ...) {
  options <- list(mean = mean, corr = corr, ...)
  if (!is.null(options[["design"]])) {
    fail_input("a design has no model to keep; bc_sample(n, design = ...) gives n replicates")
  }
  in_new_folder(function(folder) {
    request <- new_request(folder, c(options, output = file.path(folder, "model")))
    report <- run_program("fit", arguments_of(request), folder)
    new_model(own_labels(request, report$names), report, request$options$output)
  })
}

bc_save <- function(model, path) {
  if (!inherits(model, "bitcorr_model")) {
    fail_input("bc_save takes a model from bc_fit, and then a path")
  }
  part <- tempfile(".bitcorr-", dirname(path))
  on.exit(unlink(part))
  writeBin(model$file, part)
  if (file.size(part) != length(model$file) || !file.rename(part, path)) {
    fail_input("%s could not be written", path)
  }
  invisible(model)
}

bc_load <- function(path) {
  document <- if (file.exists(path)) tryCatch(parse_result(read_text(path)), error = identity)
  if (!is.list(document) || !identical(document$format, "bitcorr-model")) {
    fail_input("%s is not a model file; bc_save writes one", path)
  }
  new_model(decode_names(document$names), document$report, path)
}

bc_extend <- function(data, mean, corr, name = "y", seed = NULL, ...) {
  frame <- as_frame(data)
  options <- list(data = frame, mean = unname(mean), corr = corr, seed = seed_or_next(seed), ...)
  in_new_folder(function(folder) {
    output <- file.path(folder, "rows.csv")
    run_program("extend", arguments_of(new_request(folder, c(options, output = output))), folder)
    column <- utils::read.csv(output, colClasses = c(rep("NULL", ncol(frame)), "integer"))
    beside(frame, stats::setNames(column, name))
  })
}

print.bitcorr_model <- function(x, ...) {
  report <- x$report
  cat("bitcorr model of", length(x$names), "variables\n")
  if (!is.null(report)) {
    cat(sprintf(
      "  %s: target %s, with a worst correlation error of %.3g\n",
      report$family, report$outcome, report$max_corr_error
    ))
  }
  invisible(x)
}

simulate.bitcorr_model <- function(object, nsim = 1, seed = NULL, n = 1, ...) {
  rows <- bc_sample(nsim * n, model = object, seed = seed, ...)
  lapply(seq_len(nsim), function(k) list2DF(lapply(rows, `[`, (k - 1) * n + seq_len(n))))
}
