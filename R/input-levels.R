# The one way to turn a column into levels, for fixed effects, clusters and groups, and to find those levels again
# in new data. Two values are one level if they have the same label.

# Whole numbers below this are exact as doubles.
largest_exact <- 2^53

# From here on, 15 digits would cut into the microseconds of a time that is held as a number.
largest_rounded <- 1e9

is_label_column <- function(values) {
  (is.atomic(values) || inherits(values, "POSIXlt")) && NCOL(values) == 1
}

# `values` as plain text, numbers, dates or times. Identifiers too long for a double become text.
label_values <- function(values) {
  if (inherits(values, "POSIXlt")) {
    return(as.POSIXct(values))
  }
  is_long <- inherits(values, "integer64") && requireNamespace("bit64", quietly = TRUE) &&
    any(abs(values) >= largest_exact, na.rm = TRUE)
  if (is_long || is.raw(values) || is.complex(values)) as.character(values) else plain(values)
}

# `text` in UTF-8. Files do not say their encoding, so what is neither native nor UTF-8 is read as Western European.
as_utf8 <- function(text) {
  distinct <- unique(text)
  foreign <- distinct[grepl("[^\001-\177]", distinct, useBytes = TRUE)]
  if (length(foreign) == 0) {
    return(text)
  }
  converted <- ifelse(Encoding(foreign) %in% c("UTF-8", "latin1"), enc2utf8(foreign), iconv(foreign, "", "UTF-8"))
  for (encoding in c("UTF-8", "CP1252", "latin1")) {
    failed <- is.na(converted) | !validUTF8(converted)
    converted[failed] <- iconv(foreign[failed], encoding, "UTF-8")
  }
  places <- match(text, foreign)
  replace(text, !is.na(places), converted[places[!is.na(places)]])
}

# Numbers that are equal if they are one level. Small fractions keep 15 digits, as in factor(), so that 0.3 and 3 * 0.1
# agree. All others stay exact.
number_keys <- function(numbers) {
  # Adding zero turns a negative zero into the positive one.
  numbers <- as.double(numbers) + 0
  rounded <- which(numbers != trunc(numbers) & abs(numbers) < largest_rounded)
  replace(numbers, rounded, signif(numbers[rounded], 15))
}

number_labels <- function(numbers) {
  keys <- number_keys(numbers)
  is_whole <- is.finite(keys) & keys == trunc(keys)
  labels <- replace(sprintf(c("%.15g", "%.0f")[1 + is_whole], keys), is.na(keys), NA)
  cut_short <- which(abs(keys) >= largest_rounded & as.double(labels) != keys)
  replace(labels, cut_short, sprintf("%.17g", keys[cut_short]))
}

# Times are one level if they agree to the microsecond.
microseconds <- function(times) {
  round(1e6 * as.double(times, units = "secs"))
}

# The time on the clock, with any fraction of a second, and without the hour at midnight.
clock_labels <- function(times) {
  instants <- microseconds(times)
  whole <- format(.POSIXct(instants %/% 1e6, attr(times, "tzone")), "%Y-%m-%d %H:%M:%S")
  fraction <- sub("[.]?0*$", "", sprintf(".%06.0f", instants %% 1e6))
  replace(sub(" 00:00:00$", "", paste0(whole, fraction)), is.na(times), NA)
}

# The labels of sorted, `distinct` values.
level_labels <- function(distinct) {
  if (inherits(distinct, "POSIXct")) {
    # When summer time ends, the clock shows an hour twice.
    labels <- clock_labels(distinct)
    zoned <- paste(labels, format(distinct, "%z"))
    twice <- labels %in% labels[duplicated(labels) & !duplicated(zoned)]
    return(replace(labels, twice, zoned[twice]))
  }
  is_number <- is.numeric(distinct) || inherits(distinct, "difftime")
  if (is_number) number_labels(distinct) else as_utf8(as.character(distinct))
}

# `factor` with only the levels that occur in the `kept` rows. Other rows of the other levels become NA.
drop_levels <- function(factor, kept = TRUE) {
  codes <- as.integer(factor)
  present <- tabulate(codes[kept], nlevels(factor)) > 0
  structure(replace(cumsum(present), !present, NA)[codes], levels = levels(factor)[present], class = "factor")
}

# `values` as a factor with only the levels that occur. Unlike factor(), it makes no string for each row.
as_levels <- function(values) {
  values <- label_values(values)
  if (is.factor(values)) {
    values <- drop_levels(values)
    codes <- as.integer(values)
    labels <- as_utf8(levels(values))
  } else {
    values <- if (is.character(values)) as_utf8(as.vector(values)) else values
    distinct <- sort(unique(values), method = "radix")
    codes <- match(unclass(values), unclass(distinct))
    labels <- level_labels(distinct)
  }
  structure(match(labels, unique(labels))[codes], levels = unique(labels), class = "factor")
}

# Numbers the levels of `values` in the order in which they appear. Missing values stay missing.
as_codes <- function(values) {
  keys <- level_keys(label_values(values))
  replace(match(keys, unique(keys)), is.na(keys), NA)
}

# Plain numbers that are equal within a level. For numbers and times that takes no labels, which are slow to write.
level_keys <- function(values) {
  if (inherits(values, "POSIXct")) {
    return(microseconds(values))
  }
  if (!is.numeric(values)) {
    return(as.integer(as_levels(values)))
  }
  if (is.integer(values)) as.integer(values) else number_keys(values)
}

# A number for each combination of two vectors of codes, of which the second go up to `size`.
cell_codes <- function(first, second, size = max(second, 1, na.rm = TRUE)) {
  (as.integer(first) - 1) * as.double(size) + as.integer(second)
}

# The factor of the combinations of two.
combine_levels <- function(first, second) {
  cells <- cell_codes(first, second, nlevels(second))
  present <- sort(unique(cells))
  rows <- match(present, cells)
  labels <- paste(first[rows], second[rows], sep = ":")
  structure(match(cells, present), levels = make.unique(labels), class = "factor")
}

# Labels as this file would write them, where factor() or as.character() wrote a number or a time in another way.
# Other text stays as it is: "007" is not "7", nor "1.10" "1.1".
respell <- function(labels) {
  scientific <- grepl("^-?[0-9]([.][0-9]+)?e[-+][0-9]{2,3}$", labels)
  labels[scientific] <- number_labels(labels[scientific])
  sub("^([0-9]{4}-[0-9]{2}-[0-9]{2}) 00:00:00$", "\\1", labels)
}

# The position of each of `values` among the `known` ones, although their types may differ; NA for a new level.
match_levels <- function(values, known) {
  values <- label_values(values)
  known <- label_values(known)
  both <- function(class) inherits(values, class) && inherits(known, class)
  if (both("POSIXct") || both("difftime")) {
    # The same instant or span can be written in another zone or unit.
    return(match(microseconds(values), microseconds(known)))
  }
  is_alike <- is.numeric(values) && is.numeric(known) || is_text(values) && is_text(known)
  comparable <- function(labels) if (is_text(labels)) as_utf8(as.vector(labels)) else as.vector(labels)
  positions <- if (is_alike) match(comparable(values), comparable(known)) else rep(NA_integer_, length(values))
  open <- which(is.na(positions))
  if (length(open) > 0) {
    positions[open] <- match_labels(values[open], known)
  }
  positions
}

match_labels <- function(values, known) {
  values <- as_levels(values)
  known <- as.character(as_levels(known))
  positions <- match(levels(values), known)
  open <- is.na(positions)
  if (any(open)) {
    positions[open] <- match(respell(levels(values)[open]), respell(known))
  }
  # A missing value has a position only if NA is a level, as after addNA().
  replace(positions[values], is.na(values), match(NA, known))
}

# A number for each combination of several vectors of `codes`.
common_cells <- function(codes) {
  Reduce(function(first, second) as_codes(cell_codes(first, second)), codes)
}
