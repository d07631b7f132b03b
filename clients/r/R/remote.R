# What stands in R for the values and functions that stay in a session. Each has the node that names it in a request.

remote <- function(child, node, class = NULL, base = new.env(parent = emptyenv())) {
  structure(base, child = child, node = node, class = c(class, "sklar_remote"))
}

# The function has no parameters of its own, so R matches no argument's name to one.
callable <- function(child, node, class, lazy = FALSE) {
  self <- remote(child, node, class, function(...) {
    arguments <- list(...)
    omitted <- vapply(arguments, is.null, NA) & nzchar(names(arguments) %||% character(length(arguments)))
    ask(child, list(op = "call", lazy = lazy), self, arguments[!omitted])
  })
  self
}

function_named <- function(child, name, lazy = FALSE) {
  callable(child, list(type = "function", text = as_utf8(name)), "sklar_function", lazy)
}

new_handle <- function(child, id, is_callable) {
  node <- list(type = "handle", handle = id)
  handle <- if (is_callable) callable(child, node, "sklar_handle") else remote(child, node, "sklar_handle")
  reg.finalizer(if (is_callable) environment(handle) else handle, release(child, id))
  handle
}

release <- function(child, id) {
  force(child)
  force(id)
  function(collected) child$unused <- c(child$unused, id)
}

print.sklar_function <- function(x, ...) {
  cat(ask(child_of(x), list(op = "help"), x), "\n", sep = "")
  invisible(x)
}

`[[.sklar_handle` <- function(x, name, ...) {
  ask(child_of(x), list(op = "field", name = as_utf8(one_string("a field's name", name))), x)
}

`$.sklar_handle` <- function(x, name) x[[name]]

.DollarNames.sklar_handle <- function(x, pattern = "") {
  grep(pattern, unlist(ask(child_of(x), list(op = "names"), x)), value = TRUE)
}

# Returns the display event of a handle.
display_of <- function(handle, rich) {
  shown <- NULL
  ask(child_of(handle), list(op = "show", rich = rich), handle,
      hear = function(event) if (event$event == "display") shown <<- event else report(event))
  shown
}

format.sklar_handle <- function(x, ...) {
  if (!is_open(child_of(x))) return("<handle of a closed sklar session>")
  sub("\n$", "", display_of(x, rich = FALSE)$data[["text/plain"]])
}

print.sklar_handle <- function(x, ...) {
  cat(format(x), "\n", sep = "")
  invisible(x)
}

# Jupyter's R kernel displays values through the package repr.
repr_html.sklar_handle <- function(obj, ...) html_of(display_of(obj, rich = TRUE))

html_of <- function(shown) {
  shown$data[["text/html"]] %||% if (!is.null(png <- shown$data[["image/png"]])) {
    sprintf('<img src="data:image/png;base64,%s" width="%d">', png, shown$metadata[["image/png"]]$width)
  }
}
