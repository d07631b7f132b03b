s <- session(seed = 1)
expect_refused <- function(call, pattern) expect_error(call, pattern, class = "sklar_error")

# A vine is fitted to a data frame, and its sample has the data's dependence.
returns <- structure(as.data.frame(diff(log(EuStockMarkets))), names = c('x"); y', "SMI", "CAC", "FTSE"))
vine <- suppressWarnings(s$select_vine(returns))
rows <- s$sample(vine, 3000, seed = 1)
expect_identical(names(rows), names(returns))
expect_true(max(abs(cor(rows, method = "spearman") - cor(returns, method = "spearman"))) < 0.04)
expect_identical(attr(rows, "sklar")[c("exact", "seed")], list(exact = TRUE, seed = 1))
expect_equal(s$tau(rows[1:300, ]), cor(rows[1:300, ], method = "kendall"))

# Handles have fields, print, and turn into plain data.
fit <- s$fit(s$gumbel, s$sample(s$gumbel(theta = 2), 2000, seed = 2))
expect_true(abs(fit$theta - 2) < 0.15)
expect_identical(fit$parameters$estimate, fit[["theta"]])
expect_identical(s$get(fit)$aic, fit$aic)
expect_stdout(print(fit), "gumbel\\(theta = ")
expect_stdout(print(s$fit), "Estimates the free parameters")
expect_true("aic" %in% utils::.DollarNames(fit))
expect_true("select_vine" %in% utils::.DollarNames(s, "^sel"))
expect_refused(fit$aicc, "did you mean")
expect_refused(s$gumble, "did you mean gumbel")

# Any name can be that of an argument, and NULL leaves one out.
expect_identical(names(s$table(`function` = 1:2, x = 2, name = 3, lambda = NULL)), c("function", "x", "name"))
expect_identical(s$`repeat`(1, 2), c(1, 1))
s$run("function twice(x) = 2 * x")
expect_identical(s$twice(1:3), c(2, 4, 6))

# What a script says reaches R as R's own.
expect_stdout(value <- s$run(c("print(1 + 1)", "3 * 3")), "^2$")
expect_identical(value, 9)
expect_refused(s$run("a = 1\nb = sqrt(a, 2)"), "run:2:13")
fresh <- session()
expect_message(fresh$sample(fresh$gumbel(2), 5), "no seed was given")
expect_warning(suppressMessages(session()$run("seed = 1; u = sample(gumbel(2), 5)")), class = "sklar_warning")

# Relative paths follow the working directory.
before <- setwd(tempdir())
s$write(vine, "vine.sklar")
expect_identical(fresh$sample(fresh$read("vine.sklar"), 3000, seed = 1), rows)
expect_true(file.remove("vine.sklar"))
setwd(before)
expect_refused(fresh$sample(vine, 10), "another session")

# Chunks are the rows of the whole.
chunks <- s$chunks(s$lazy$sample(vine, 3000, seed = 1), as.matrix, rows = 1300)
expect_identical(vapply(chunks, nrow, 0L), c(1300L, 1300L, 400L))
expect_identical(do.call(rbind, chunks), as.matrix(rows))
expect_refused(s$sample(vine, 1e12), "in chunks")

# A handle that has been collected is freed.
for (make in list(function() s$gumbel(2), function() s$lazy$sqrt(4))) {
  handle <- make()
  twin <- sklar:::remote(sklar:::child_of(s), attr(handle, "node"))
  expect_silent(s$set("kept", twin))
  rm(handle)
  gc()
  expect_refused(s$set("kept", twin), "has been freed")
}

fresh$close()
s$close()
expect_refused(s$run("1"), "closed")
expect_stdout(print(fit), "closed")
