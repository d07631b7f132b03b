# Chunks of Sklar in R Markdown and Quarto, and the display of handles in them.

.onLoad <- function(libname, pkgname) {
  register <- function(...) knitr::knit_engines$set(sklar = engine)
  if (isNamespaceLoaded("knitr")) register() else setHook(packageEvent("knitr", "onLoad"), register)
}

engine <- function(options) {
  output <- list()
  keep <- function(item) output[[length(output) + 1]] <<- item
  hear <- function(event) {
    last <- length(output)
    switch(event$event,
      print = if (last > 0 && is_printed(output[[last]])) {
        output[[last]] <<- paste0(output[[last]], event$text)
      } else {
        keep(event$text)
      },
      display = if (!identical(options$results, "hide")) keep(knitted(event, options)),
      note = if (isTRUE(options$message)) keep(simpleMessage(paste0("note: ", event$text, "\n"))),
      warning = if (isTRUE(options$warning)) keep(simpleWarning(event$text))
    )
  }
  if (!isFALSE(options$eval)) {
    tryCatch(run_chunk(options, hear), sklar_error = function(e) if (isTRUE(options$error)) keep(e) else stop(e))
  }
  code <- if (!isFALSE(options$echo)) list(structure(list(src = paste(options$code, collapse = "\n")), class = "source"))
  knitr::engine_output(options, out = c(code, output))
}

is_printed <- function(item) is.character(item) && !is.object(item)

run_chunk <- function(options, hear) {
  s <- options[["session"]] %||% default_session()
  if (is.character(s)) s <- get(s, knitr::knit_global())
  for (name in options[["input"]]) s$set(name, get(name, knitr::knit_global()))
  source <- as_utf8(paste(options$code, collapse = "\n"))
  ask(child_of(s), list(op = "run", name = options$label, source = source, show = TRUE, rich = TRUE), hear = hear)
  for (name in options[["export"]]) assign(name, s$get(name), knitr::knit_global())
}

# Returns a display as knitr takes it: HTML where the document has that, and otherwise a picture or text.
knitted <- function(shown, options) {
  html <- shown$data[["text/html"]]
  if (!is.null(html) && isTRUE(knitr::is_html_output(excludes = c("markdown", "gfm", "epub")))) {
    return(knitr::asis_output(paste0("\n```{=html}\n", html, "\n```\n")))
  }
  text <- paste0(sub("\n$", "", shown$data[["text/plain"]]), "\n")
  if (is.null(shown$data[["image/png"]])) return(text)
  picture <- save_picture(shown, options)
  if (is.null(html)) picture else list(text, picture)
}

save_picture <- function(shown, options) {
  shared$pictures <- if (identical(shared$chunk, options$label)) shared$pictures + 1 else 1
  shared$chunk <- options$label
  path <- knitr::fig_path(".png", options, paste0("sklar-", shared$pictures))
  # A chunk runs in the folder of its source, and its figures belong beside the output.
  before <- setwd(knitr::opts_knit$get("output.dir") %||% ".")
  on.exit(setwd(before))
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeBin(jsonlite::base64_dec(shown$data[["image/png"]]), path)
  options[c("fig.cur", "fig.num")] <- 1L
  knitr::asis_output(paste0("\n\n", knitr::knit_hooks$get("plot")(path, options), "\n\n"))
}

knit_print.sklar_handle <- function(x, options = knitr::opts_current$get(), inline = FALSE, ...) {
  if (inline) return(format(x))
  output <- knitted(display_of(x, rich = TRUE), options)
  if (is.list(output)) {
    cat(output[[1]])
    return(output[[2]])
  }
  if (is_printed(output)) cat(output) else output
}
