# Random formulas, types of columns, missing values and splits give the fit in memory, or a refusal of ours.

own_cube <- function(values) values^3 / 9
own_fill <- function(values) replace(values, is.na(values), median(values, na.rm = TRUE))

# Each follows from its own row, or has a basis. A database cannot compute all of them.
sound_terms <- c(
  "x", "z", "k", "g", "flag", "day", "spell", "factor(k)", "I(x^2)", "log(z)", "I(log(z)^2)", "I(k %% 2)", "I(x / z)",
  "scale(x)", "scale(z)", "poly(x, 2)", "splines::ns(z, 3)", "splines::bs(k, degree = 1)", "cut(x, c(-Inf, 0, Inf))",
  "ifelse(is.na(z), 0, z)", "I(g == 'b')", "I(g %in% c('a', 'Z\u00fcrich'))", "pmin(x, z)", "own_cube(x)",
  "as.numeric(day)", "format(time, '%m') > '06'", "addNA(g)", "relevel(factor(k), '2')", "cbind(x, z)", "offset(z)"
)
doubtful_terms <- c(
  "I(x - mean(x))", "own_fill(z)", "own_fill(k)", "ifelse(is.na(z), mean(z, na.rm = TRUE), z)", "cut(x, 3)", "rank(z)",
  "ave(x, k)", "I(k - min(k, na.rm = TRUE))", "as.numeric(factor(g))", "I(x > median(x))", "I(scale(x)^2)",
  "pmin(x, quantile(x, 0.98))", "ifelse(abs(x) < 0.02, sd(z, na.rm = TRUE), z)", "as.numeric(format(time, '%H'))"
)

random_rows <- function(n) {
  rows <- data.frame(
    x = rnorm(n), z = runif(n, 0.5, 2), k = sample(4L, n, TRUE), g = sample(c("a", "b", "c", "Z\u00fcrich"), n, TRUE),
    flag = runif(n) < 0.4, day = as.Date("2020-01-01") + sample(300, n, TRUE), w = sample(0:3, n, TRUE),
    time = as.POSIXct("2020-01-01", "UTC") + runif(n, 0, 3e7), spell = as.difftime(runif(n, 0, 9), units = "days"),
    id = sample(60, n, TRUE), cap = sample(c(2, 2.5, Inf), n, TRUE)
  )
  rows$y <- rows$x / 2 + rows$z * (rows$g == "b") + rnorm(n)
  rows$g <- sample(list(identity, factor, ordered), 1)[[1]](rows$g)
  rows$id <- sample(list(identity, as.double, function(id) paste0("f", id)), 1)[[1]](rows$id)
  for (name in sample(c("y", "z", "k", "g", "flag", "id"), sample(0:3, 1))) {
    is.na(rows[[name]]) <- sample(n, sample(c(1, n / 10), 1))
  }
  rows
}

# Ways in which one file can differ from the first. rbind() undoes each.
file_changes <- list(
  function(part) transform(part, k = as.double(k)), function(part) transform(part, g = as.character(g)),
  function(part) transform(part, spell = `units<-`(spell, "hours")), function(part) part[rev(names(part))],
  function(part) transform(part, time = structure(time, tzone = "Asia/Tokyo"))
)

random_case <- function() {
  n <- sample(c(600, 1500), 1)
  rows <- random_rows(n)
  rows <- rows[order(rows[[sample(c("x", "z", "k", "g", "day", "id"), 1)]]), ]
  parts <- unname(split(rows, findInterval(seq_len(n), sort(sample(n, sample(0:4, 1))))))
  is_changed <- length(parts) > 1 && runif(1) < 0.3
  parts[-1] <- lapply(parts[-1], if (is_changed) sample(file_changes, 1)[[1]] else identity)
  is_doubtful <- runif(1) < 0.3
  terms <- paste0("(", c(sample(sound_terms, sample(2, 1)), if (is_doubtful) sample(doubtful_terms, 1)), ")")
  terms <- sub("^[(](format.*)", "I(\\1", terms)
  arguments <- list(right = sample(c(2, quote(cap)), 1)[[1]], left = -1.5, weights = quote(w), cluster = ~id,
                    subset = sample(expression(x < 1, z > 0.7, g != "c"), 1)[[1]])
  list(rows = rows, parts = parts, is_sound = !is_changed && !is_doubtful, arguments = arguments[runif(5) < 0.4],
       formula = reformulate(paste(terms, collapse = if (runif(1) < 0.15 && !is_doubtful) " * " else " + "), "y"))
}

for (seed in seq_len(as.integer(Sys.getenv("CQRRS_PROPERTY_SEEDS", "45")))) {
  test_that(paste("random case", seed, "gives the fit in memory or a refusal"), {
    withr::local_seed(seed)
    case <- random_case()
    withr::local_options(cqrrs.collected_rows = sample(c(300, 1e5), 1))
    source <- crq_chunks(case$parts, identity)
    if (seed %% 3 == 0) {
      case$rows <- transform(case$rows[!names(case$rows) %in% c("time", "spell")], g = as.character(g))
      source <- in_table(case$rows, engines[[1]](environment()))
      case$rows <- as.data.frame(dplyr::collect(source))
    }
    fit_to <- function(data, ...) quietly(do.call(crq_fit, c(list(case$formula, 0.4, data, ...), case$arguments)))
    fit <- tryCatch(fit_to(source), cqrrs_error = identity)
    if (inherits(fit, "cqrrs_error")) {
      expect_false(inherits(fit, paste0("cqrrs_error_", c("internal", "changed", "database", "argument"))))
      if (case$is_sound && seed %% 3 != 0) {
        expect_error(fit_to(case$rows), class = class(fit)[1])
      }
    } else {
      again <- fit_to(case$rows, start = unname(coef(fit)), control = crq_control(shakes = 0))
      expect_identical(is_estimated(fit), is_estimated(again))
      expect_equal(fit[c("objective", "n", "censored")], again[c("objective", "n", "censored")], tolerance = 1e-9)
      # The coefficients mean the same if they give that objective in memory.
      used <- used_rows(again)
      latent <- model.matrix(again)[, is_estimated(fit), drop = FALSE] %*% na.omit(coef(fit)) + offset_of(again)
      residuals <- (again$y - clamp(c(latent), again$left, again$right))[used]
      expect_equal(sum(row_weights(again)[used] * residuals * (0.4 - (residuals < 0))), fit$objective, tolerance = 1e-9)
      again$coefficients <- fit$coefficients
      expect_lt(median(abs(log(quietly(errors_of(fit) / errors_of(again)))), na.rm = TRUE), 0.1)
    }
  })
}
