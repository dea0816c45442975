# The first pass over a source: it counts rows, missing values and levels, and finds the range of each number.

# The most combinations of levels that one query counts. Beyond that, those of each term are counted alone.
most_cells <- 1e5

# What becomes of a row.
row_states <- c(outside = 0, missing = 1, weightless = 2, used = 3)

is_finite_in <- function(x) {
  bquote(abs(.(x)) < Inf)
}

# A typical value of each number, and its `size`, from the first rows. They decide only how sums are rounded.
rough_scales <- function(model) {
  one <- function(name) {
    values <- atom_values(model$atoms[[name]], name, model$first_rows)
    values <- values[is.finite(values)]
    list(centre = c(values, 0)[1], size = 2^ceiling(log2(max(abs(values), 1e-30) + all(values == 0))))
  }
  lapply(stats::setNames(nm = number_atoms(model)), one)
}

census_query <- function(model, scales, keys) {
  numbers <- as_symbols(number_atoms(model))
  values <- as_symbols(setdiff(names(model$atoms), "subset"))
  each <- function(prefix, atoms, write) {
    stats::setNames(Map(write, atoms, names(atoms)), sprintf("%s%s", prefix, names(atoms)))
  }
  absent <- each("missing_", values, function(x, name) call("is.na", x))
  weighed <- if (is.null(numbers$w)) 3 else quote(when(w == 0, 2, 3))
  state <- call("when", joined(unname(absent), "|"), 1, weighed)
  # A basis needs the moments of all rows, so a value that is missing must not spoil their sums.
  bases <- numbers[atom_names(model$variables, "basis")]
  from_centre <- function(x, name) {
    gap <- call("-", x, scales[[name]]$centre)
    if (name %in% names(bases)) call("when", is_finite_in(x), gap, 0) else gap
  }
  let <- c(
    list(state = if (is.null(model$atoms$subset)) state else call("when", quote(subset == 1), state, 0)),
    stamp_names(scales), limit_names(model$limits),
    each("finite_", numbers, function(x, name) call("when", is_finite_in(x), x, NaN)),
    each("from_", numbers, from_centre)
  )
  finite <- as_symbols(paste0("finite_", names(numbers)))
  sums <- c(
    absent, each("infinite_", numbers[names(numbers) != "y"], function(x, name) call("!", is_finite_in(x))),
    each("known_", bases, function(x, name) is_finite_in(x)),
    each("sum_", numbers, function(x, name) as.name(paste0("from_", name))),
    each("square_", numbers, function(x, name) joined(as_symbols(rep(paste0("from_", name), 2)), "*")),
    list(stamp = quote(stamp), infinite_y = quote(y == Inf & upper == Inf | y == lowest & lower == lowest),
         crossed = quote(upper <= lower), negative = if (is.null(numbers$w)) 0 else quote(w < 0))
  )
  ends <- function(prefix) stats::setNames(finite, paste0(prefix, names(numbers)))
  list(
    let = c(let, lowest = -Inf), by = c(list(state = quote(state)), as_symbols(keys)), sums = sums, limit = most_cells,
    least = c(ends("least_"), list(crossed_right = quote(when(upper <= lower, upper, NaN)),
                                   open_right = quote(when(y < upper, upper, NaN)),
                                   closed_left = quote(when(y <= lower, lower, NaN)))),
    most = c(ends("most_"), list(crossed_left = quote(when(upper <= lower, lower, NaN)),
                                 open_left = quote(when(lower < y, lower, NaN)),
                                 closed_right = quote(when(upper <= y, upper, NaN))))
  )
}

# The variables of each term.
term_variables <- function(model) {
  pattern <- attr(model$terms, "factors")
  lapply(seq_len(if (length(pattern) > 0) ncol(pattern) else 0), function(j) model$variables[pattern[-1, j] > 0])
}

atom_names <- function(variables, kinds) {
  chosen <- Filter(function(variable) variable$kind %in% kinds, variables)
  as.character(unlist(lapply(chosen, function(variable) names(variable$atoms))))
}

# The result of the census, and `cells`: tables that count the used rows by the keys of each term.
count_rows <- function(source, model, scales) {
  keys <- key_atoms(model)
  ask <- function(queries) source$answer(source, model, queries, "counting the rows and levels")
  query <- census_query(model, scales, keys)
  tables <- ask(list(query))
  if (is_truncated(tables[[1]])) {
    sets <- Filter(length, unique(lapply(term_variables(model), atom_names, "levels")))
    by_term <- function(own) {
      list(let = query$let, where = quote(state == 3), by = query$by[c("state", own)], limit = most_cells)
    }
    tables <- ask(c(list(census_query(model, scales, NULL)), lapply(sets, by_term)))
  }
  for (table in Filter(is_truncated, tables)) {
    labels <- vapply(model$atoms[intersect(keys, names(table))], `[[`, "", "label")
    abort("size", enumerate(labels, "by"), " has over ", big(most_cells), " levels, and the limit is ",
          big(size_limits[["coefficients"]]), " coefficients. If it holds numbers, convert it; else merge levels.")
  }
  used <- lapply(tables, function(table) take_rows(table, table$state == row_states[["used"]]))
  list(all = tables[[1]], used = used[[1]], cells = used)
}

# Stops on what check_data() and drop_missing() stop on.
check_census <- function(counts, model, na_action) {
  chosen <- take_rows(counts$all, counts$all$state != row_states[["outside"]])
  used <- counts$used
  labels <- vapply(model$atoms, `[[`, "", "label")
  check_has_rows(sum(chosen$count))
  lacking <- Filter(function(name) sum(chosen[[paste0("missing_", name)]]) > 0, setdiff(names(labels), "subset"))
  if (length(lacking) > 0) {
    # The same function decides on one incomplete row, beside a complete one if there is any.
    values <- c(NA, if (any(chosen$state != row_states[["missing"]])) 0)
    names <- gsub("^(The response )?`|`$", "", unique(labels[lacking]))
    drop_missing(list2DF(stats::setNames(rep(list(values), length(names)), names)), seq_along(values), na_action)
  }
  check_has_rows(sum(used$count))
  for (name in setdiff(number_atoms(model), c("left", "right"))) {
    count <- sum(used[[paste0("infinite_", name)]])
    if (count > 0) {
      refuse_nonfinite(sub("^`", if (name == "w") "`" else "The regressor `", labels[[name]]), "infinite", count,
                       if (name == "y") infinite_response)
    }
  }
  if (sum(used$negative) > 0) {
    refuse_negative(labels[["w"]], sum(used$negative), min(used$least_w))
  }
  if (sum(used$crossed) > 0) {
    refuse_crossed(Map(argument_label, names(model$expressions), model$expressions),
                   c(max(used$crossed_left, na.rm = TRUE), min(used$crossed_right, na.rm = TRUE)))
  }
  lacking
}

# The `range`, `mean` and `sd` of a number in the `n` rows that are `used`, and whether any is infinite.
describe_number <- function(name, centre, used, n = sum(used$count)) {
  total <- function(prefix) sum(used[[paste0(prefix, name)]])
  ends <- c(min(Inf, used[[paste0("least_", name)]], na.rm = TRUE),
            max(-Inf, used[[paste0("most_", name)]], na.rm = TRUE))
  shift <- total("sum_") / n
  variance <- if (ends[1] < ends[2]) (total("square_") - n * shift^2) / (n - 1) else 0
  list(range = ends, mean = centre + shift, sd = sqrt(max(0, variance)), is_infinite = total("infinite_") > 0)
}

# The `model` with what the census shows: its `n` rows, their `numbers`, `levels` and `cells`, the condition that makes
# a row `usable`, and the `stamp` of the data. `counts` keeps the rest.
take_census <- function(source, model, na_action) {
  scales <- rough_scales(model)
  counts <- count_rows(source, model, scales)
  lacking <- check_census(counts, model, na_action)
  used <- counts$used
  centres <- lapply(scales, `[[`, "centre")
  rows <- function(state) sum(counts$all$count[counts$all$state == row_states[[state]]])
  conditions <- c(
    if (!is.null(model$atoms$subset)) quote(subset == 1), if (rows("weightless") > 0) quote(!(w == 0)),
    lapply(unname(as_symbols(lacking)), function(x) bquote(!is.na(.(x))))
  )
  model <- add_levels(model, counts$cells, source$declared)
  own <- list(
    n = rows("used"), dropped = rows("missing"), usable = joined(conditions, "&", NULL),
    counts = c(counts[c("all", "used")], list(centres = centres)),
    numbers = Map(describe_number, names(scales), centres, list(used)),
    stamp = list(let = stamp_names(scales), totals = c(rows("used"), sum(used$stamp), total_of_codes(model)))
  )
  c(model, own)
}
