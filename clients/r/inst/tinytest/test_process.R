expect_error(session(command = "no-such-sklar"), "cannot be started", class = "sklar_error")
expect_error(session(threads = 0), "threads must be", class = "sklar_error")
if (!dir.exists("/proc/self/task")) exit_file("these tests find the child through Linux's /proc")

children <- function(pid = Sys.getpid()) scan(sprintf("/proc/%d/task/%1$d/children", pid), integer(), quiet = TRUE)
is_running <- function(pid) {
  status <- suppressWarnings(tryCatch(readLines(sprintf("/proc/%d/status", pid)), error = function(e) character()))
  any(grepl("^State:\\s+[^Z[:space:]]", status))
}
comes_true <- function(condition) {
  for (i in 1:600) if (condition()) return(TRUE) else Sys.sleep(0.05)
  FALSE
}
signal_soon <- function(signal, pid) system(sprintf("(sleep 0.3; kill -%s %d)", signal, pid), wait = FALSE)
started <- function() {
  before <- children()
  list(s = session(seed = 1), pid = setdiff(children(), before))
}
endless <- "mean(sample(gumbel(2), 1e13).x1)"

# An interrupt stops the call and keeps the session, also while rows are on their way.
child <- started()
s <- child$s
s$run("kept = 7; copula slow = frank(30) { x1..x10 }")
for (work in list(function() s$run(endless), function() repeat s$sample(s$slow, 1e6))) {
  signal_soon("INT", Sys.getpid())
  expect_identical(tryCatch(work(), interrupt = function(e) "interrupted"), "interrupted")
  expect_identical(s$get("kept"), 7)
}

# A fork cannot use its parent's session, does it no harm, and can start its own.
forked <- parallel::mclapply(1:2, mc.cores = 2, function(i) {
  refusal <- tryCatch(s$get("kept"), sklar_error = conditionMessage)
  s$close()
  list(grepl("forked", refusal), session()$sqrt(i^2))
})
expect_identical(forked, list(list(TRUE, 1), list(TRUE, 2)))
expect_identical(s$get("kept"), 7)
expect_error(unserialize(serialize(s, NULL))$get("kept"), "closed", class = "sklar_error")

# A child that dies is an error, during a call or before it.
signal_soon("KILL", child$pid)
expect_error(s$run(endless), "signal 9", class = "sklar_error")
expect_error(s$run("1"), "signal 9", class = "sklar_error")
child <- started()
tools::pskill(child$pid, tools::SIGKILL)
expect_error(child$s$set("x", numeric(1e6)), "signal 9", class = "sklar_error")

# A session that is collected ends its child.
child <- started()
child$s <- NULL
gc()
expect_false(is_running(child$pid))

# So does a parent that is killed during a long call.
mark <- tempfile()
parent <- parallel::mcparallel(session(seed = 1)$run(c(sprintf('write(table(a = [1]), "%s.csv")', mark), endless)))
expect_true(comes_true(function() file.exists(paste0(mark, ".csv"))))
orphan <- children(parent$pid)
expect_true(is_running(orphan))
tools::pskill(parent$pid, tools::SIGKILL)
expect_true(comes_true(function() !is_running(orphan)))
suppressWarnings(parallel::mccollect(parent))
