local_passes()
data <- register_data()
parts <- split(data, data$year)
fit_to <- function(source, formula = y ~ x + g, ...) crq_fit(formula, c(0.3, 0.5), source, right = 2, ...)
results <- function(fit) list(coef(fit), vcov(fit), fit$objective)

test_that("the result does not depend on how the rows are split or ordered", {
  formula <- y ~ splines::ns(x, 3) + g
  expected <- quietly(fit_to(in_parts(data, 1), formula, weights = w))
  for (source in list(in_parts(data, 23), in_parts(data[order(data$g, data$y), ], 5))) {
    fit <- quietly(fit_to(source, formula, weights = w))
    expect_equal(results(fit), results(expected), tolerance = 1e-9)
    expect_identical(fit$held, expected$held)
  }
})

test_that("empty files are skipped, and a level or a value may be in some files only", {
  write <- function(part, file) if (is.null(part)) file.create(file) else write.csv(part, file, row.names = FALSE)
  sorted <- transform(data[order(data$g, decreasing = TRUE), ], x = replace(x, 1:3000, NA))
  files <- as_files(c(list(NULL, data[0, ]), split(sorted, rep(1:10, each = 2000)), list(data[0, ])), write = write)
  expect_exact(y ~ x + g, 0.5, crq_chunks(files, read.csv), sorted, right = 2)
  as_factors <- function(file) read.csv(file, stringsAsFactors = TRUE)
  expect_exact(y ~ x + g, 0.5, crq_chunks(files, as_factors), sorted, right = 2)
  expect_refusal(fit_to(crq_chunks(files[1:2], read.csv)), "rows", "no rows")
})

test_that("levels keep the order that the files agree on, and are otherwise sorted", {
  merged <- function(...) merged_levels(lapply(list(...), function(levels) factor(NULL, levels)), "")
  expect_identical(merged(c("b", "c"), c("a", "c")), c("a", "b", "c"))
  expect_identical(merged(c("10", "11"), c("9", "11")), c("9", "10", "11"))
  expect_identical(merged(c("mid", "high"), c("low", "mid")), c("low", "mid", "high"))
  expect_identical(merged(c("z", "a"), c("a", "z", "b")), c("a", "b", "z"))
  for (formula in c(y ~ interaction(year, g, drop = TRUE), y ~ addNA(ifelse(z < 0.2, NA, g)),
                    y ~ factor(ifelse(z < 0.2, NA, year), exclude = NULL))) {
    expect_exact(formula, 0.3, crq_chunks(parts, identity), data, right = 2, within = 0.05)
  }
})

test_that("a bad file is named", {
  files <- as_files(parts)
  refused <- function(part, ...) {
    saveRDS(part, files[3])
    expect_refusal(fit_to(crq_chunks(files)), "file", "part3", ...)
  }
  refused(parts[[3]][names(data) != "g"], "lacks the column `g`", "were found: `x`, `z`, `year`")
  semicolons <- as_files(list(data[c("year", "firm")]), write = function(...) write.csv2(..., row.names = FALSE))
  expect_refusal(fit_to(crq_chunks(semicolons, read.csv)), "variable", "were found: `year.firm`.")
  refused(transform(parts[[3]], x = as.character(x)), "`x` holds text, but numbers")
  refused(as.matrix(parts[[3]]), "must return a data frame")
  writeLines("damaged", files[3])
  expect_refusal(fit_to(crq_chunks(files)), "file", "part3", "could not be read")
  unlink(files[3])
  expect_refusal(fit_to(crq_chunks(files)), "file", "part3", "No such file")
  cap <- 2
  later <- crq_chunks(list(parts[[1]], cbind(parts[[2]], cap = 1)), identity)
  expect_refusal(crq_fit(y ~ x, 0.5, later, right = cap), "file", "files[[2]]", "has the column `cap`")
})

test_that("a warning of the reader is passed on once", {
  read <- function(i) {
    if (i == 2) warning("line 7 is short")
    parts[[i]]
  }
  expect_identical(overheard(fit_to(crq_chunks(1:4, read)))$conditions, "In \"2\": line 7 is short")
})

test_that("a change of one value in any pass is noticed, but not one of the order of the rows", {
  changing <- function(from, change) {
    reads <- 0
    crq_chunks(c(2001, 2002), function(year) {
      reads <<- reads + (year == 2002)
      if (year == 2002 && reads >= from) change(parts[[2]]) else parts[[year - 2000]]
    })
  }
  for (pass in 2:6) {
    expect_refusal(fit_to(changing(pass, function(part) within(part, x[9] <- x[9] + 1e-9))), "changed", "\"2002\"")
  }
  expect_refusal(fit_to(changing(3, function(part) within(part, g[g == "d"] <- "e"))), "changed", "\"2002\"")
  expect_refusal(fit_to(changing(3, function(part) within(part, firm <- firm + 1)), cluster = ~firm), "changed", "2002")
  expect_refusal(fit_to(changing(3, function(part) NULL)), "changed", "\"2002\"")
  expect_equal(coef(fit_to(changing(2, function(part) part[order(part$x), ]))), coef(fit_to(changing(99))))
})

test_that("a term that depends on other rows is refused by name, also where each file holds one value", {
  terms <- c("I(x - mean(x))", "cut(x, 4)", "rank(z)", "I(x > median(x))", "ave(x, g)", "pmin(x, quantile(x, 0.99))",
             "as.numeric(factor(g))", "I(year - min(year))", "I(scale(x)^2)", "I(x + runif(length(x)))", "cumsum(z)",
             "reorder(g, z)", "factor(g, unique(g))")
  for (term in terms) {
    expect_refusal(fit_to(crq_chunks(parts, identity), reformulate(term, "y")), "formula", term, "other rows")
  }
  expect_refusal(fit_to(in_parts(data), weights = w / sum(w)), "formula", "weights = w/sum(w)")
  expect_refusal(crq_fit(y ~ x, 0.5, in_parts(data), right = max(y)), "formula", "right = max(y)")
  expect_refusal(fit_to(in_parts(data), weights = rep(1, 20000)), "variable", "no column")
})

test_that("so is a statistic that shows only in a rare branch, or only beside the rows of another file", {
  data$k <- data$firm %% 5
  files <- crq_chunks(split(data, data$year), identity)
  fill <- function(values, where) replace(values, where, median(values))
  for (term in c("fill(k, abs(x - 0.3) < 0.001)", "ifelse(abs(x - 0.3) < 0.001, mean(year), year)", "I(x + c(0, 1))")) {
    expect_refusal(fit_to(files, reformulate(term, "y")), "formula", term, "other rows")
  }
  coded <- function(levels) transform(parts[[1]], f = factor(levels[1 + firm %% 3]))
  sources <- crq_chunks(lapply(list(c("a", "b", "d"), c("a", "c", "d")), coded), identity)
  expect_refusal(fit_to(sources, y ~ as.numeric(f)), "formula", "as.numeric(f)")
  differing <- function(...) crq_chunks(Map(cbind, parts[1:2], v = list(...)), identity)
  expect_refusal(fit_to(differing(factor(10), "20"), y ~ as.numeric(v)), "formula", "as.numeric(v)")
  expect_refusal(fit_to(differing(90000L, 0.5), y ~ I(v * v)), "formula", "I(v * v)")
  # A branch that no row takes does no harm, nor does a function that fails on missing values alone.
  expect_exact(y ~ ifelse(is.na(z), mean(z), z), 0.5, in_parts(data), data, right = 2)
  data$code <- replace(paste0("a-", data$g), 1:9, NA)
  expect_exact(y ~ do.call(rbind, strsplit(code, "-"))[, 2], 0.5, in_parts(data), data, right = 2)
})

test_that("a function of the user's own is probed, even if it has the name of a basis or of factor()", {
  for (name in c(basis_makers, level_makers)) {
    formula <- reformulate(paste0(name, "(x)"), "y", env = new.env())
    assign(name, function(x) x / max(x), environment(formula))
    expect_refusal(fit_to(in_parts(data), formula), "formula", name, "other rows")
    assign(name, function(x) sin(x), environment(formula))
    expect_exact(formula, 0.5, in_parts(data), data, right = 2)
  }
})

test_that("text that is read from a file has the levels that it has in memory, in any encoding", {
  data$city <- c("Z\u00fcrich", "Bern", "Gen\u00e8ve", "Zug")[match(data$g, letters)]
  write <- function(part, file) {
    writeLines(iconv(c("y,city", paste0(part$y, ",", part$city)), "UTF-8", sample(c("UTF-8", "latin1"), 1)), file,
               useBytes = TRUE)
  }
  files <- withr::with_seed(1, as_files(split(data, data$year), write = write))
  read <- function(file) read.csv(file, colClasses = c("numeric", "character"))
  expect_exact(y ~ city, 0.5, crq_chunks(files, read), data, right = 2, within = 0.02)
  expect_equal(quietly(fit_to(crq_chunks(files, read), y ~ 1, cluster = ~city))$stored$clustered$count, 4)
})

test_that("factors and text in different files are joined as by rbind()", {
  with_class <- function(part, make) transform(part, g = make(g, c("d", "a", "c", "b")))
  as_text <- function(values, levels) values
  for (makers in list(c(as_text, factor), c(factor, as_text), c(ordered, factor), c(ordered, as_text))) {
    both <- Map(with_class, parts[1:2], makers)
    expect_exact(y ~ x + g, 0.5, crq_chunks(both, identity), do.call(rbind, both), right = 2)
  }
})

test_that("a statistic of a person who has one row in each file is refused", {
  withr::local_seed(1)
  with_persons <- function(part) transform(part, id = 4000 * year + sample(8000, nrow(part)))
  panel <- crq_chunks(lapply(parts, with_persons), identity)
  expect_refusal(fit_to(panel, y ~ x + ave(x, id)), "formula", "ave(x, id)")
  expect_refusal(fit_to(panel, y ~ ave(x, id, FUN = max)), "formula", "ave(x, id, FUN = max)")
  expect_refusal(fit_to(panel, subset = !duplicated(id)), "formula", "duplicated(id)")
  expect_refusal(fit_to(panel, weights = 1 / ave(x, id, FUN = length)), "formula", "weights")
})

test_that("many combinations of levels are counted term by term", {
  data <- transform(data, a = factor(firm %% 7), b = factor(firm %% 11))
  with_replaced("most_cells", 50,
                expect_exact(y ~ a + b + g * factor(year), 0.3, in_parts(data), data, right = 2, within = 0.05))
})

test_that("each pass is announced, and an interrupt ends the fit", {
  progress <- capture.output(type = "message", fit <- fit_to(in_parts(data), control = crq_control(progress = TRUE)))
  expect_length(grep("^Pass [1-9]: ", progress), fit$passes)
  expect_length(grep("100%", progress), fit$passes)
  skip_on_os("windows")
  # A process of its own, where nothing that other tests left behind can take the signal.
  output <- in_new_process(quote({
    options(cqrrs.collected_rows = 500)
    reads <- 0
    read <- function(part) {
      if ((reads <<- reads + 1) == 11) tools::pskill(Sys.getpid(), tools::SIGINT)
      part
    }
    source <- crq_chunks(split(cps1988, seq_len(nrow(cps1988)) %% 7), read)
    ending <- tryCatch(class(crq_fit(wage ~ education, 0.5, source, right = 985)), interrupt = function(.) "stopped")
    cat(ending, reads < 14, crq_fit(wage ~ education, 0.5, source, right = 985)$held < nrow(cps1988), "\n")
  }))
  expect_identical(trimws(output), "stopped TRUE TRUE")
})

test_that("workers give the very same result, and a dead one is named", {
  skip_on_cran()
  files <- as_files(split(data, data$firm %% 11))
  # A function that calls itself, and uses a global variable.
  assign("cqrrs_power", 3, globalenv())
  withr::defer(rm("cqrrs_power", envir = globalenv()))
  cube <- local(cube <- function(x, power = cqrrs_power) if (power == 0) 1 else x * cube(x, power - 1),
                new.env(parent = globalenv()))
  formula <- y ~ x + cube(z) + g
  expected <- results(fit_to(crq_chunks(files), formula, cluster = ~firm))
  cl <- parallel::makeCluster(2)
  withr::defer(try(parallel::stopCluster(cl[1]), silent = TRUE))
  withr::defer(close(cl[[2]]$con))
  # The main process must not read.
  read <- eval(bquote(function(file) if (Sys.getpid() != .(Sys.getpid())) readRDS(file)), baseenv())
  for (workers in list(cl[1], cl)) {
    expect_identical(results(fit_to(crq_chunks(files, read, workers), formula, cluster = ~firm)), expected)
  }
  expect_refusal(fit_to(crq_chunks(c(files, "absent"), cl = cl)), "file", "\"absent\"")
  second <- parallel::clusterCall(cl[2], Sys.getpid)[[1]]
  dying <- eval(bquote(function(file) if (Sys.getpid() == .(second)) quit("no") else readRDS(file)), baseenv())
  expect_refusal(fit_to(crq_chunks(files, dying, cl)), "worker", "Worker 2 of 2", "part2")

  skip_if_not_installed("future")
  old <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(old))
  expect_identical(results(fit_to(crq_chunks(files, read, "future"), formula, cluster = ~firm)), expected)
})
