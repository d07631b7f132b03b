# R's values as the nodes of a request. The encoder is an environment that gathers the blocks of their numbers.

encode <- function(x, encoder, depth = 0) {
  if (depth > 200) fail("lists are nested more than 200 deep, the limit\n  flatten them")
  if (inherits(x, "sklar_remote")) return(node_of(x, encoder$child))
  if (is.function(x)) {
    fail("Sklar cannot call a function of R\n",
         '  define it in the session, as in s$run("function f(x) = 2 * x"), and pass s$f')
  }
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.data.frame(x)) return(encode_table(c(row_labels(x), columns_of(x)), nrow(x), encoder))
  if (length(dim(x)) > 1) return(encode_matrix(x, encoder))
  if (is.list(x)) return(encode_list(x, encoder, depth))
  if (has_names(x)) return(encode_list(as.list(x), encoder, depth))
  encode_vector(x %||% NA_real_, encoder)
}

node_of <- function(remote, child) {
  if (!identical(child_of(remote), child)) {
    fail("the value belongs to another session\n  move a model with write and read, and data with get and set")
  }
  attr(remote, "node", exact = TRUE)
}

has_names <- function(x) !is.null(names(x)) && !anyNA(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))

# In the C locale, R takes text that has no declared encoding for bytes.
as_utf8 <- function(x) {
  x <- as.vector(x)
  if (!l10n_info()[["MBCS"]] && !l10n_info()[["Latin-1"]] && length(x) > 0) {
    Encoding(x) <- ifelse(Encoding(x) == "unknown" & validUTF8(x), "UTF-8", Encoding(x))
  }
  if (!all(validEnc(x)) || !all(validUTF8(x <- enc2utf8(x)))) {
    fail("text is not valid in its encoding\n  read it again with the right one, or convert it with iconv")
  }
  x
}

add_block <- function(encoder, rows, columns) {
  if (as.double(rows) * length(columns) >= 2^31) fail("the value is too large to send\n  send fewer rows or columns")
  encoder$blocks[[length(encoder$blocks) + 1]] <- structure(unname(columns), rows = rows)
  length(encoder$blocks) - 1
}

encode_items <- function(x, encoder, depth = 0) {
  names <- as_utf8(names(x) %||% character(length(x)))
  lapply(seq_along(x), function(i) c(encode(x[[i]], encoder, depth), list(name = names[i])))
}

encode_list <- function(x, encoder, depth) {
  if (!is.null(names(x)) && !has_names(x)) fail("the list's names are missing or repeated\n  name each item once, or none")
  list(type = if (is.null(names(x))) "list" else "record", items = encode_items(x, encoder, depth + 1))
}

# A vector of one item is that item, unless it is in I().
encode_vector <- function(x, encoder) {
  cells <- cells_of(x, "the vector")
  single <- length(x) == 1 && !inherits(x, "AsIs")
  if (is.list(cells)) return(if (single) list(type = "string", text = cells$cells[[1]]) else cells)
  truths <- is.logical(x) && !anyNA(x)
  if (single && truths) return(list(type = "boolean", truth = x[[1]]))
  type <- if (single) "number" else if (truths) "mask" else "column"
  list(type = type, block = add_block(encoder, length(cells), list(cells)))
}

encode_matrix <- function(x, encoder) {
  if (length(dim(x)) > 2) fail("the array has ", length(dim(x)), " dimensions\n  reshape it to a vector or a matrix")
  columns <- split_matrix(x, colnames(x) %||% sprintf("x%d", seq_len(ncol(x))))
  if (is.numeric(x) && !is.null(rownames(x)) && identical(rownames(x), colnames(x))) {
    block <- add_block(encoder, nrow(x), lapply(columns, as.double))
    return(list(type = "matrix", cells = I(as_utf8(colnames(x))), block = block))
  }
  times <- if (inherits(x, "zoo")) list(date = stats::time(x))
  encode_table(c(times, columns), nrow(x), encoder)
}

split_matrix <- function(x, names) {
  x <- unclass(x)
  structure(lapply(seq_len(ncol(x)), function(j) x[, j]), names = names)
}

# Row names that are more than row numbers go in front as text, which no model takes for a variable.
row_labels <- function(frame) {
  labels <- attr(frame, "row.names")
  if (!is.character(labels) || all(grepl("^[0-9.]+$", labels))) return(NULL)
  structure(list(labels), names = utils::tail(make.unique(c(names(frame), "row"), sep = "_"), 1))
}

# A column that is a matrix, as scale() leaves one, gives a column for each of its own.
columns_of <- function(frame) {
  parts <- Map(function(name, x) {
    if (!is.matrix(x)) return(structure(list(x), names = name))
    split_matrix(x, if (ncol(x) == 1) name else paste(name, colnames(x) %||% seq_len(ncol(x)), sep = "."))
  }, names(frame), frame, USE.NAMES = FALSE)
  c(list(), do.call(c, parts))
}

encode_table <- function(columns, rows, encoder) {
  names <- as_utf8(paste(names(columns)))
  cells <- Map(cells_of, unname(columns), sprintf('column "%s"', names))
  if (any(lengths(columns) != rows)) fail("the data frame's columns differ in length\n  make it again with data.frame()")
  items <- Map(function(x, name) c(if (is.list(x)) x else list(type = "column"), list(name = name)), cells, names)
  list(type = "table", items = items, block = add_block(encoder, rows, Filter(is.double, cells)))
}

# Returns a vector's numbers, or the node of its text or dates.
cells_of <- function(x, what) {
  text <- function(type, cells) list(type = type, cells = I(as_utf8(replace(cells, is.na(x), ""))))
  if (inherits(x, "Date")) return(text("dates", format(x, "%Y-%m-%d")))
  if (inherits(x, "POSIXt")) return(text("dates", spell_times(as.POSIXct(x))))
  if (is.character(x) || is.factor(x)) return(text("text", as.character(x)))
  if (!is.numeric(x) && !is.logical(x)) {
    fail(what, " is of the class ", setdiff(c(class(x), typeof(x)), "AsIs")[1], "\n",
         "  Sklar takes numbers, text and dates: convert it, or leave it out")
  }
  as.double(x)
}

# R cuts the digits of a second short, so half a microsecond makes it round them.
spell_times <- function(x) sub("(..)$", ":\\1", format(x + 5e-7, "%Y-%m-%d %H:%M:%OS6%z"))
