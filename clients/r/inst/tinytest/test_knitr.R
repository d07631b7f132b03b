if (!requireNamespace("knitr", quietly = TRUE)) exit_file("knitr is not installed")

chunk <- function(header, ...) c(paste0("```{", header, "}"), ..., "```", "")
document <- c(
  chunk("r", "frame <- data.frame(a = c(1, 5, 3), b = c(2, 9, 4))"),
  chunk('sklar first, input = "frame", export = "total"', "total = sum(frame.a)", 'print("sum", total)', "frame", "lines(frame.a)"),
  chunk("sklar, eval = FALSE", "not run"),
  chunk("sklar, echo = FALSE, error = TRUE", "sqrt(frame, 2)"),
  chunk("sklar, echo = FALSE", "seed = 1; u = sample(gumbel(2), 5)"),
  chunk("r handles", "default_session()$gumbel(theta = 3)", "default_session()$histogram(frame$b)"),
  "The total is `r total`."
)
folder <- tempfile()
dir.create(folder)
before <- setwd(folder)
writeLines(document, "report.Rmd")

markdown <- readLines(knitr::knit("report.Rmd", quiet = TRUE, envir = new.env()), encoding = "UTF-8")
for (line in c("## sum 9", "not run", "no place for this argument", "no seed was given", "only names a value",
               "gumbel(theta = 3)", "The total is 9.", "figure/first-sklar-1.png", "figure/handles-sklar-")) {
  expect_true(any(grepl(line, markdown, fixed = TRUE)), info = line)
}
expect_identical(rawToChar(readBin("figure/first-sklar-1.png", "raw", 4)[2:4]), "PNG")
expect_error(knitr::knit(text = chunk("sklar, error = FALSE", "nothing"), quiet = TRUE), class = "sklar_error")

if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
  page <- readLines(rmarkdown::render("report.Rmd", "html_fragment", quiet = TRUE, envir = new.env()))
  expect_true(any(grepl("<table", page, fixed = TRUE)))
  expect_true(sum(grepl('src="data:image/png', page, fixed = TRUE)) >= 3)
}
if (requireNamespace("repr", quietly = TRUE)) {
  expect_true(grepl("<img", repr::repr_html(default_session()$lines(1:3))))
}

setwd(before)
default_session()$close()
expect_identical(default_session()$sqrt(4), 2)
default_session()$close()
