# The nodes and blocks of a result as R's values. A data frame keeps the vectors that its numbers were read into.

decode <- function(node, blocks, child) {
  block <- if (!is.null(node[["block"]])) blocks[[node[["block"]] + 1]]
  items <- function() lapply(node$items, decode, blocks, child)
  x <- switch(node$type,
    string = node[["text"]] %||% "",
    boolean = isTRUE(node$truth),
    strings = unlist(node$cells),
    text = ,
    dates = decode_cells(node),
    mask = block[[1]] != 0,
    list = simplify_truths(items()),
    record = structure(items(), names = item_names(node)),
    table = decode_table(node, block),
    matrix = matrix(unlist(block), length(block), dimnames = rep(list(unlist(node$cells)), 2)),
    handle = new_handle(child, node$handle, isTRUE(node$callable)),
    block[[1]]
  )
  if (!is.null(node$about)) attr(x, "sklar") <- decode(node$about, blocks, child)
  x
}

item_names <- function(node) vapply(node$items, function(item) item[["name"]] %||% "", "")

simplify_truths <- function(items) {
  if (length(items) > 0 && all(vapply(items, function(x) isTRUE(x) || isFALSE(x), NA))) unlist(items) else items
}

decode_cells <- function(node) {
  cells <- as.character(unlist(node$cells))
  cells[cells == ""] <- NA
  if (node$type == "text") return(cells)
  if (node$unit == "day") return(as.Date(cells, "%Y-%m-%d"))
  as.POSIXct(cells, tz = "UTC", format = "%Y-%m-%d %H:%M:%OS")
}

decode_table <- function(node, block) {
  numeric <- vapply(node$items, function(item) item$type == "column", NA)
  columns <- vector("list", length(numeric))
  columns[numeric] <- block
  columns[!numeric] <- lapply(node$items[!numeric], decode_cells)
  structure(columns, names = item_names(node), row.names = .set_row_names(length(columns[[1]])), class = "data.frame")
}
