# Fails if a message in R/ is not followed in tests/testthat/test-remedies-*.R, that is, unless the first argument of
# an expect_remedy() or advised_code() there holds a piece of it that no other message has. With the argument `all`,
# lists every message. In the texts, `_` stands for what is computed.

# Messages that only say what an argument may be.
valid_range <- "must (be|come|name|have) .*, not (be )?_[.]$"

# Messages that name no remedy.
without_remedy <- c(
  "so it has no effect to show", "On the first rows of",
  "whose effect is unknown", "no chain of rows", "which is no term", "which matches no term", "has no use for `start`",
  "The fit has no _;", "The data identify no", "The data identify _", "too much is censored", "Such a quantile is near",
  "It would leave out", "Each row keeps its control", "answered an earlier call", "See ?crq_check.",
  "which are left out.", "a distribution has reached", "most replicates do not", "no tail to continue",
  "stays, since a model", "The design leaves only",
  "the group has no row with", "late entry gives only", "A working model stands in for the hidden", "Inf marks an end",
  "In parentheses: _%", "a single row or cluster has no", "must be one description",
  "mark a value that lies", "must have one value for each of the _, not be",
  "clusters, so the standard errors", "depends on a single cluster", "lie exactly on the fit",
  "most rows near the fit", "the informative rows do not determine it.", "Could not evaluate _: _",
  "`subset` must be a condition", "can have only one endogenous", "can be only one endogenous", "The same holds at",
  "only part of the bias", "treated as continuous",
  "the actual limit does no harm", "No sign that", "determine none of these", "decomposition has no rows",
  "`variable` must name", "`at` must be a named list", "them. The first:", "The dashed line", "`gap` is the",
  "They also disagree", "each row is paired with", "Rows are paired within", "must be exchangeable",
  "the largest model adds", "is the same at all these", "equally far from the median", "and not its shape",
  "Null hypothesis: the coefficients", "NA: the limit hides", "has the formulas, and what",
  "marginaleffects leaves them out", "predict() says which",
  "These measures compare only", "The p-values use an F",
  "it returned no table", "Pass _: _", "extrapolated from the model, and not seen", "whatever their weights",
  "Values within a bracket come"
)

# Frames around a remedy that has a text and a test of its own.
frames <- c(
  "This needs _", "Unknown argument:", "_ is _ in _. _", "_ is not available for _. _", "_ = _ is not available",
  "method = _ needs", "needs a true likelihood", "Try _ or fewer terms.", "The fit is clustered by",
  "The _ test _", "test is left out", "There are no standard errors, because", "Could not compute _",
  "_ must be numeric but _", "is censored by _", "_() of _", "No row reaches _: ", "No row reaches _, but",
  "which are all fitted beyond the limit", "Caution: %s", "is not available for data in files", "In _: _",
  "A worker failed _", "The plot has no bands. _"
)

# Remedies that lie outside the package and its tests.
out_of_reach <- c(
  "needs the future package", "needs the survival package", "Install the bit64", "an instrumental quantile regression",
  "needs the dbplyr package", "needs the survey package", "could not verify a minimum", "saved by a later release"
)

signals <- c("abort", "warn", "suspect", "suspect_coding", "inform", "warn_by_quantile")

calls <- function(expression, names) {
  is.call(expression) && is.name(expression[[1]]) && as.character(expression[[1]]) %in% names
}

parts_of <- function(expression) {
  if (is.recursive(expression)) Filter(function(part) !identical(part, substitute()), as.list(expression))
}

text_of <- function(expression) {
  if (is.character(expression)) {
    return(expression)
  }
  parts <- parts_of(expression)[-seq_len(1 + calls(expression, signals) + calls(expression, "suspect_coding"))]
  texts <- vapply(parts, text_of, "")
  if (calls(expression, c(signals, "paste0", "paste"))) {
    return(paste(texts, collapse = if (calls(expression, "paste")) " " else ""))
  }
  paste0("_", paste(texts[grepl(" ", texts)], collapse = "_"))
}

# The texts of conditions, and the sentences that are kept elsewhere until a condition or a printed note takes them.
messages_in <- function(expression) {
  if (is.character(expression) || calls(expression, c(signals, "paste0", "paste"))) {
    text <- text_of(expression)
    is_message <- calls(expression, signals) || grepl("[.]$|[.] [A-Z]", text)
    return(text[is_message && grepl("[A-Za-z]{2} ", text)])
  }
  unlist(lapply(parts_of(expression), messages_in), use.names = FALSE)
}

fragments_in <- function(expression) {
  if (calls(expression, c("expect_remedy", "advised_code"))) {
    return(c(unlist(Filter(is.character, as.list(expression[[2]]))), unlist(lapply(expression[-2], fragments_in))))
  }
  unlist(lapply(parts_of(expression), fragments_in), use.names = FALSE)
}

in_files <- function(pattern, find) {
  sapply(Sys.glob(pattern), function(file) unique(find(parse(file, keep.source = FALSE))), simplify = FALSE)
}

by_file <- in_files("R/*.R", messages_in)
files <- rep(names(by_file), lengths(by_file))
texts <- unlist(by_file, use.names = FALSE)

# The messages that are one of `pieces`, or else are the only ones to hold it.
named_by <- function(pieces) {
  one <- function(piece) {
    found <- if (piece %in% texts) which(texts == piece) else grep(piece, texts, fixed = TRUE)
    if (length(unique(texts[found])) == 1) found
  }
  seq_along(texts) %in% unlist(lapply(pieces, one))
}

status <- rep("not followed", length(texts))
status[grepl(valid_range, texts) | named_by(without_remedy) | files == "R/report-key.R"] <- "no remedy"
status[named_by(frames)] <- "frame"
status[named_by(out_of_reach)] <- "out of reach"
status[named_by(unlist(in_files("tests/testthat/test-remedies-*.R", fragments_in)))] <- "followed"

shown <- status == "not followed" | "all" %in% commandArgs(trailingOnly = TRUE)
stale <- Filter(function(piece) !any(named_by(piece)), c(without_remedy, frames, out_of_reach))
writeLines(c(sprintf("%s, %s: %s", files, status, texts)[shown], sprintf("No single message holds \"%s\"", stale)))
quit(status = any(status == "not followed") || length(stale) > 0)
