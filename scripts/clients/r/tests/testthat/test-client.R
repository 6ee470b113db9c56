program <- Sys.getenv("BITCORR", Sys.which("bitcorr"))
skip_if(!nzchar(program), "the bitcorr program is not installed")

command <- function(...) {
  read.csv(text = processx::run(program, c(...))$stdout)
}

odd_names <- c(
  "a,b", 'say "hi"', " x\ny\t", "=1+1", "'-z", "$(touch hit)", "--help", "\u96e8 \u00e9", "1", "NA",
  "mean", "<U+0041>", "id", "back\\slash", "\u202eflip"
)

test_that("it gives the rows of the command", {
  expected <- command("sample", "--mean=0.2,0.5,0.7", "--corr=-0.1", "-n", 500, "--seed", 7)
  means <- c(0.2, 0.5, 0.7)
  for (corr in list(-0.1, toeplitz(c(1, -0.1, -0.1)))) {
    expect_equal(bc_sample(500, means, corr, 7), expected, ignore_attr = "seed")
  }
  model <- bc_fit(means, -0.1)
  expect_true(model$report$met)
  expect_equal(bc_sample(500, model = model, seed = 7), expected, ignore_attr = "seed")
  expect_equal(do.call(rbind, simulate(model, nsim = 5, n = 100, seed = 7)), expected)
})

test_that("without a seed it follows set.seed", {
  draw <- function() bc_sample(100, mean = 0.5, corr = 0.1, dim = 3)
  set.seed(1)
  first <- list(draw(), draw())
  set.seed(1)
  expect_identical(draw(), first[[1]])
  expect_false(identical(first[[1]]$x1, first[[2]]$x1))
})

test_that("named means follow a named matrix", {
  corr <- matrix(c(1, 0.2, 0.2, 1), 2, dimnames = list(c("b", "a"), c("b", "a")))
  path <- tempfile(fileext = ".csv")
  write.csv(corr, path)
  for (given in list(corr, corr[2:1, ], as.data.frame(corr), path)) {
    rows <- bc_sample(20000, c(a = 0.2, b = 0.7), given, seed = 1)
    expect_named(rows, c("b", "a"))
    expect_lt(max(abs(colMeans(rows) - c(0.7, 0.2))), 4.5 * 0.5 / sqrt(20000))
  }
  expect_error(bc_sample(1, c(a = 0.2, c = 0.7), corr), "same names", class = "bitcorr_input_error")
})

test_that("names survive", {
  rows <- bc_sample(300, setNames(rep(0.4, length(odd_names)), odd_names), 0.1, seed = 1)
  expect_named(rows, odd_names)
  words <- rows
  words[] <- lapply(rows, factor, labels = c("no", "yes"))
  path <- tempfile()
  for (data in list(rows, as.matrix(rows), words)) {
    model <- bc_save(bc_fit(data = data, quiet = TRUE), path)
    for (again in list(model, bc_load(path))) {
      drawn <- bc_sample(5, again, given = c("a,b" = 1, "1" = 0), quiet = TRUE)
      expect_named(drawn, odd_names)
      expect_true(all(drawn[["a,b"]] == 1 & drawn[["1"]] == 0))
    }
  }
  expect_false(file.exists("hit"))
})

test_that("it draws a design", {
  design <- data.frame(cluster = c("A", "A", "B", "B"), period = 1:2, mean = c(0.3, 0.4, 0.5, 1))
  path <- tempfile()
  write.csv(design, path, row.names = FALSE)
  expected <- command("sample", "--design", path, "--latent=ar1:0.5", "-n", 50, "--seed", 1)
  names(design) <- names(expected)[1:3] <- c("ward, no", "week", "risk")
  roles <- c(cluster = "ward, no", period = "week", mean = "risk")
  rows <- bc_sample(50, design = design, roles = roles, latent = "ar1:0.5", seed = 1)
  expect_equal(rows, expected, ignore_attr = "seed")
  expect_warning(bc_sample(design = design, roles = roles, corr = 0.1), "period column")
})

test_that("it extends a frame", {
  set.seed(1)
  people <- data.frame(age = rgamma(20000, 2, 0.1), smokes = runif(20000) < 0.3, town = "a")
  rows <- bc_extend(people, 0.3, c(age = 0.3, smokes = -0.2), quiet = TRUE)
  found <- c(mean(rows$y), cor(rows$y, rows$age), cor(rows$y, rows$smokes))
  expect_identical(rows[1:3], people)
  expect_lt(max(abs(found - c(0.3, 0.3, -0.2))), 4.5 / sqrt(20000))
})

test_that("check gives every verdict", {
  found <- bc_check(0.5, -0.4, dim = 3)
  expect_equal(found[c("verdict", "reach")], list(verdict = "infeasible", reach = 1 / 1.2))
  expect_equal(bc_check(c(0.5, 0.3), odds_ratio = 2)$verdict, "feasible")
})

test_that("errors have classes", {
  expect_error(bc_sample(1, c(a = 0.5, b = 0.3), 0.9), "0.654654", class = "bitcorr_impossible")
  missed <- expect_error(bc_fit(0.5, 0.25, dim = 2, family = "product"), class = "bitcorr_missed")
  expect_equal(missed$report$max_corr_error, 0.25)
  expect_error(bc_sample(1, c(0.5, 1.5), 0), "^mean, line 3", class = "bitcorr_input_error")
  expect_error(bc_sample(1, 0.5, famliy = "ising"), "--family", class = "bitcorr_input_error")
})

test_that("notes become warnings and messages, and a met target is silent", {
  expect_warning(
    bc_sample(1, 0.5, 0.25, dim = 2, family = "product", approximate = TRUE), "missed by 0.25"
  )
  expect_message(bc_fit(data = data.frame(a = c(0, 1, 1, 0, NA), b = c(1, 0, 1, 0, 1))), "1 row")
  expect_silent(bc_sample(1e5, 0.5, 0.25, dim = 2))
})

test_that("a missing program is explained", {
  Sys.setenv(BITCORR = "/nowhere")
  on.exit(Sys.setenv(BITCORR = program))
  expect_error(bc_check(0.5), "make install", class = "bitcorr_not_found")
})
