session <- function(seed = NULL, threads = NULL, command = Sys.getenv("SKLAR_COMMAND", "sklar")) {
  flags <- c(
    if (!is.null(seed)) sprintf("--seed=%.0f", whole("seed", seed, 0, 2^53)),
    if (!is.null(threads)) sprintf("--threads=%.0f", whole("threads", threads, 1, 4096))
  )
  structure(list(), child = start_child(one_string("command", command), flags), class = "sklar_session")
}

shared <- new.env(parent = emptyenv())

default_session <- function() {
  if (is.null(shared$session) || !is_open(child_of(shared$session))) shared$session <- session()
  shared$session
}

child_of <- function(x) attr(x, "child", exact = TRUE)

whole <- function(name, x, least, most) {
  if (!is.numeric(x) || length(x) != 1 || !isTRUE(x == round(x) && x >= least && x <= most)) {
    fail(sprintf("%s must be a whole number from %.0f to %.0f", name, least, most))
  }
  x
}

one_string <- function(what, x) {
  if (!is.character(x) || length(x) != 1 || is.na(x)) fail(what, " must be one string")
  x
}

named <- function(child, name) {
  if (inherits(name, "sklar_remote")) return(name)
  if (!is.character(name)) {
    fail("give a name or a handle\n  a function that is called through s$lazy returns a handle, and not the data")
  }
  remote(child, list(type = "name", text = as_utf8(one_string("a name", name))))
}

own_methods <- function(child) {
  list(
    run = function(source) ask(child, list(op = "run", source = as_utf8(paste(source, collapse = "\n")))),
    set = function(name, value) {
      ask(child, list(op = "set", name = as_utf8(one_string("a name", name))), value %||% NA_real_)
    },
    get = function(name) ask(child, list(op = "get", plain = inherits(name, "sklar_handle")), named(child, name)),
    handle = function(name) ask(child, list(op = "get", lazy = TRUE), named(child, name)),
    chunks = function(sample, f, rows = 1e6) each_chunk(child, sample, match.fun(f), whole("rows", rows, 1, 2^31)),
    close = function() {
      .Call(C_end, child$channel)
      invisible()
    },
    lazy = structure(list(), child = child, class = "sklar_lazy")
  )
}

each_chunk <- function(child, sample, f, rows) {
  force(f)
  request <- list(op = "rows", from = 0, count = rows)
  opened <- ask(child, list(op = "open", lazy = TRUE), named(child, sample))
  results <- list()
  while (!is.null(chunk <- ask(child, request, opened))) {
    results[length(results) + 1] <- list(f(chunk))
    request$from <- request$from + rows
  }
  results
}

`[[.sklar_session` <- function(x, name, ...) {
  child <- child_of(x)
  own <- own_methods(child)
  own[[one_string("a name", name)]] %||% if (name %in% child$functions) function_named(child, name) else own$get(name)
}

`$.sklar_session` <- function(x, name) x[[name]]

`[[.sklar_lazy` <- function(x, name, ...) function_named(child_of(x), one_string("a name", name), lazy = TRUE)

`$.sklar_lazy` <- function(x, name) x[[name]]

.DollarNames.sklar_session <- function(x, pattern = "") {
  child <- child_of(x)
  grep(pattern, c(names(own_methods(child)), child$functions, unlist(ask(child, list(op = "names")))), value = TRUE)
}

print.sklar_session <- function(x, ...) {
  cat("<", if (!is_open(child_of(x))) "closed ", "session of sklar ", child_of(x)$version, ">\n", sep = "")
  invisible(x)
}
