s <- session()
back <- function(x) {
  s$set("x", x)
  s$get("x")
}
bits <- function(x) writeBin(x, raw())
expect_refused <- function(call, pattern) expect_error(call, pattern, class = "sklar_error")

# Doubles keep their bits, wherever they stand.
hard <- c(0.1 + 0.2, -0, 5e-324, .Machine$double.xmax, Inf, -Inf, NA, NaN)
expect_identical(bits(back(hard)), bits(hard))
expect_identical(bits(back(as.list(hard))), bits(hard))
expect_identical(bits(vapply(hard, back, 0)), bits(hard))
expect_identical(bits(back(data.frame(a = hard))$a), bits(hard))

# Names and strings are never read as source.
odd <- c('x"); y', "a b", "\u00e9\u4e2d\U0001f600", "back\\slash\n", "NA", "</b>", "function")
frame <- structure(as.data.frame(matrix(runif(21), 3)), names = odd)
expect_identical(back(frame), frame)
expect_identical(back(odd), odd)
expect_identical(back(as.list(frame[1, ])), as.list(frame[1, ]))
for (name in odd) {
  s$set(name, name)
  expect_identical(s$get(name), name)
}
expect_identical(back(""), "")
expect_identical(back(iconv("\u00e9", "UTF-8", "latin1")), "\u00e9")
expect_refused(back(`Encoding<-`("\xff", "UTF-8")), "not valid")

# Each kind of column.
mixed <- data.frame(
  whole = c(1L, NA, 3L), truth = c(TRUE, NA, FALSE), level = factor(c("10", NA, "b")), text = c("a", NA, "c"),
  day = as.Date(c("2024-01-02", NA, "1899-12-31")), spelt = c("2024-01-02", "2024-01-03", NA),
  time = as.POSIXct(c("2024-01-02 09:30:00.25", NA, "2024-07-01 00:00:00"), tz = "Europe/Berlin")
)
expected <- transform(mixed, whole = as.double(whole), truth = as.double(truth), level = as.character(level))
attr(expected$time, "tzone") <- "UTC"
expect_identical(back(mixed), expected)
expect_identical(s$month(mixed$time), c(1, NaN, 7))
expect_identical(back(data.frame(a = numeric(), b = character())), data.frame(a = numeric(), b = character()))
expect_identical(back(data.frame(b = "only text")), data.frame(b = "only text"))
expect_identical(back(mtcars)$row, rownames(mtcars))
expect_identical(names(back(iris[c(3, 1), 1:2])), names(iris)[1:2])
expect_identical(back(transform(data.frame(a = 1:3), a = scale(a))), data.frame(a = c(-1, 0, 1)))
expect_refused(back(data.frame()), "at least one column")
expect_refused(back(data.frame(a = 1, a = 2, check.names = FALSE)), 'two columns are named "a"')
expect_refused(back(data.frame(z = 1i)), 'column "z" is of the class complex')
expect_refused(back(data.frame(z = I(list(1, 2)))), 'column "z" is of the class list')

# Vectors, lists and matrices.
expect_identical(back(c(TRUE, FALSE)), c(TRUE, FALSE))
expect_identical(back(numeric()), numeric())
expect_identical(back(c(a = 1, b = 2)), list(a = 1, b = 2))
expect_identical(back(list(a = list(1, "b"), c = TRUE, d = list())), list(a = list(1, "b"), c = TRUE, d = list()))
expect_identical(s$len(I(5)), 1)
expect_identical(back(matrix(1:6, 3)), data.frame(x1 = c(1, 2, 3), x2 = c(4, 5, 6)))
square <- matrix(c(1, 2, 3, 4), 2, dimnames = list(c("a", "b"), c("a", "b")))
expect_identical(back(square), square)
expect_identical(s$run('x["a", "b"]'), square["a", "b"])
expect_refused(back(array(0, c(2, 2, 2))), "3 dimensions")
expect_refused(back(sum), "define it in the session")

s$close()
