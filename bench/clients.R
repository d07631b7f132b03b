# Times a sample on its way into a data frame of R, as clients.py does for pandas, and takes the same arguments.

given <- commandArgs(trailingOnly = TRUE)
library(sklar, lib.loc = given[1])
rows <- as.numeric(given[4])
batches <- 4
runs <- 5

processor <- function() sum(proc.time()[c("user.self", "sys.self", "user.child", "sys.child")])
walls <- processors <- numeric()
for (batch in seq_len(batches)) {
  before <- processor()
  s <- session(threads = 1, command = given[2])
  for (seed in seq_len(runs)) {
    start <- proc.time()[["elapsed"]]
    s$run(given[3])
    frame <- s$sample(s$m, rows, seed = seed)
    walls <- c(walls, proc.time()[["elapsed"]] - start)
    stopifnot(dim(frame) == c(rows, 10))
    rm(frame)
  }
  s$close()
  processors <- c(processors, (processor() - before) / runs)
}
cat(min(walls), min(processors), "\n")
