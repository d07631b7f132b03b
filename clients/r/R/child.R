# The process `sklar serve`, and the requests that go to it. docs/protocol.md in Sklar's manual describes them.
# A child is an environment, which its session and all its handles share.

protocol <- 1L

fail <- function(...) stop(errorCondition(paste0(...), class = "sklar_error"))

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

start_child <- function(command, flags) {
  path <- Sys.which(path.expand(command))
  child <- new.env(parent = emptyenv())
  child$channel <- .Call(C_start, enc2native(c(path, "serve", flags)))
  if (.Call(C_state, child$channel) != "open") {
    fail("the command ", command, " cannot be started\n",
         "  put sklar on the path, or name it in session(command = ) or SKLAR_COMMAND")
  }
  text <- .Call(C_receive, child$channel)
  hello <- if (!is.null(text)) jsonlite::parse_json(text)
  if (!identical(hello$protocol, protocol)) {
    .Call(C_end, child$channel)
    fail(path, " did not start a session of protocol ", protocol, "\n",
         "  use the sklar command of the same release as this package")
  }
  child$version <- hello$version
  child$functions <- unlist(hello$functions)
  child$id <- 0L
  child$unused <- numeric() # the handles that have been collected since the last request
  child
}

is_open <- function(child) .Call(C_state, child$channel) == "open"

check_open <- function(child) {
  switch(.Call(C_state, child$channel),
    closed = fail(child$ended %||% "the session is closed", "\n  start another with sklar::session()"),
    forked = fail("the session belongs to the process that this one was forked from\n",
                  "  start a sklar::session() in each process")
  )
}

bury <- function(child) {
  status <- .Call(C_end, child$channel)
  cause <- if (status < 0) paste("was ended by signal", -status) else paste("ended with status", status)
  child$ended <- paste0("the sklar process ", cause, ", and its values are lost")
  check_open(child)
}

transmit <- function(child, message, blocks = list()) {
  message$blocks <- lapply(blocks, function(block) list(rows = attr(block, "rows"), columns = length(block)))
  text <- jsonlite::toJSON(message, auto_unbox = TRUE, digits = NA, null = "null")
  .Call(C_transmit, child$channel, charToRaw(enc2utf8(text)), blocks)
}

# Passes over what is left of the requests that were interrupted.
next_event <- function(child, id) {
  repeat {
    event <- jsonlite::parse_json(.Call(C_receive, child$channel) %||% bury(child))
    if (event$id == id) return(event)
  }
}

# Sends a request about at most one value, and returns the result. Each event of output goes to hear.
ask <- function(child, request, value = NULL, arguments = list(), hear = report) {
  encoder <- list2env(list(child = child, blocks = list()))
  if (!is.null(value)) request$value <- encode(value, encoder)
  request$arguments <- encode_items(arguments, encoder)
  request$dir <- if (!is.null(getwd())) as_utf8(getwd())
  check_open(child)
  request$id <- child$id <- child$id + 1L
  free_unused(child)
  reply <- exchange(child, request, encoder$blocks, hear)
  result <- if (!is.null(reply$value)) decode(reply$value, reply$blocks, child)
  # A handler may call the session again, so it is told only once the request has ended.
  for (event in reply$remarks) hear(event)
  if (reply$last$event == "error") fail(reply$last$text)
  if (is.null(result)) invisible() else result
}

free_unused <- function(child) {
  unused <- child$unused
  child$unused <- child$unused[-seq_along(unused)]
  if (length(unused) > 0) transmit(child, list(op = "free", handles = I(unused)))
}

exchange <- function(child, request, blocks, hear) {
  reply <- list()
  on.exit(if (is_open(child)) {
    .Call(C_expect, child$channel, numeric(), numeric())
    if (is.null(reply$last)) transmit(child, list(op = "interrupt", id = request$id))
  })
  if (!transmit(child, request, blocks)) bury(child)
  while (is.null(reply$last)) {
    event <- next_event(child, request$id)
    switch(event$event,
      result = {
        size <- function(side) vapply(event$blocks, function(block) as.double(block[[side]]), 0)
        reply$blocks <- .Call(C_expect, child$channel, size("rows"), size("columns"))
        reply$value <- event$value
      },
      note = ,
      warning = reply$remarks <- c(reply$remarks, list(event)),
      done = reply$last <- event,
      error = reply <- list(last = event, remarks = reply$remarks),
      hear(event)
    )
  }
  reply
}

report <- function(event) {
  switch(event$event,
    print = cat(event$text),
    display = cat(sub("\n$", "", event$data[["text/plain"]]), "\n", sep = ""),
    note = message("note: ", event$text),
    warning = warning(warningCondition(event$text, class = "sklar_warning"))
  )
}
