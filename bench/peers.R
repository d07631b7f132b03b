# Times the workloads named on the command line in R's copula, VineCopula and fGarch, where they are installed.
# Prints one line each: workload, peer, nanoseconds a row (or a run).

has <- function(package) suppressWarnings(suppressMessages(require(package, character.only = TRUE, quietly = TRUE)))
asked <- commandArgs(trailingOnly = TRUE)

# The least processor time a row over growing samples, so that each peer runs at its best size. A small sample is
# made again and again, since the clock ticks in milliseconds.
per_row <- function(run) {
  best <- Inf
  for (n in 250 * 4^(0:5)) {
    calls <- 1
    looped <- function(times) per_run(function() for (i in seq_len(calls)) run(n), times)
    while (looped(2) < 4e7) calls <- 4 * calls
    time <- looped(2) / calls
    best <- min(best, time / n)
    if (time > 2e8) break
  }
  best
}
per_run <- function(run, times) 1e9 * min(replicate(times, sum(system.time(run())[1:2])))
report <- function(workload, peer, time) if (workload %in% asked) cat(workload, "\t", peer, "\t", time, "\n", sep = "")

if (has("copula")) {
  flat <- function(workload, model) report(workload, "R copula", per_row(function(n) rCopula(n, model)))
  full <- rep(0.5, 45)
  flat("clayton10", claytonCopula(2, dim = 10))
  flat("gumbel10", gumbelCopula(2, dim = 10))
  flat("frank10", frankCopula(5.736, dim = 10))
  flat("gauss10", normalCopula(full, dim = 10, dispstr = "un"))
  flat("t10", tCopula(full, dim = 10, dispstr = "un", df = 4.5))

  chain <- function(theta, first = 1) {
    if (length(theta) == 1) list(theta, c(first, first + 1)) else list(theta[1], first, list(chain(theta[-1], first + 1)))
  }
  nest <- function(workload, family, tree) {
    report(workload, "R copula", per_row(function(n) rnacopula(n, onacopulaL(family, tree))))
  }
  nest("nest-gumbel", "Gumbel", chain(c(1.25, 5, 10)))
  nest("nest-clayton", "Clayton", chain(c(1, 5, 10)))
  nest("nest-joe", "Joe", chain(c(1.5, 3, 6)))
  nest("nest-frank", "Frank", chain(copFrank@iTau(1:7 / 10)))
  nest("nest100", "Clayton", list(0.5, NULL, lapply(0:9, function(g) list(2, 10 * g + 1:10))))

  # No peer has Kendall models: this is Brechmann's Algorithms 1 and 3 on copula's qK.
  report("kendall", "R copula", per_row(function(n) {
    v <- rCopula(n, normalCopula(sin(pi / 4)))
    cluster <- function(family, w) {
      theta <- family@iTau(0.7)
      level <- family@iPsi(qK(w, setTheta(family, theta), d = 2, method = "simple"), theta)
      share <- runif(n)
      family@psi(cbind(share, 1 - share) * level, theta)
    }
    cbind(cluster(copClayton, v[, 1]), cluster(copJoe, v[, 2]))
  }))

  report("multiplier", "R copula", {
    u <- rCopula(1000, gumbelCopula(2))
    min(sapply(c(FALSE, TRUE), function(in_r) per_run(function() gofCopula(gumbelCopula(), u, N = 1000, simulation = "mult", useR = in_r), 2)))
  })
  report("tau", "R copula", { u <- rCopula(1e5, claytonCopula(2, dim = 10)); per_run(function() corKendall(u), 3) })
}

if (has("VineCopula")) {
  tree <- rep(1:9, 9:1)
  edge <- sequence(9:1)
  d_vine <- function(family, df) D2RVine(1:10, family, BiCopTau2Par(family, 0.5 / tree), rep(df, 45))
  mixed <- d_vine(c(1, 3, 4, 5)[(tree + edge - 2) %% 4 + 1], 0)
  report("vine", "VineCopula", per_row(function(n) RVineSim(n, mixed)))
  report("vine-t", "VineCopula", per_row(function(n) RVineSim(n, d_vine(rep(2, 45), 4.5))))
  report("vine-density", "VineCopula", {
    u <- RVineSim(20000, mixed)
    per_run(function() RVineLogLik(u, mixed, separate = TRUE, calculate.V = FALSE), 3) / nrow(u)
  })
  report("select", "VineCopula", {
    u <- read.csv(Sys.getenv("SKLAR_BENCH_DATA"))
    per_run(function() RVineStructureSelect(u, familyset = 0:6, selectioncrit = "AIC", presel = FALSE), 1)
  })
}

if (any(startsWith(asked, "garch")) && has("fGarch")) {
  x <- read.csv(Sys.getenv("SKLAR_BENCH_RETURNS"))[[1]]
  report("garch", "fGarch", per_run(function() garchFit(~ garch(1, 1), x, trace = FALSE), 10))
  report("garch-skewed", "fGarch", per_run(function() garchFit(~ arma(1, 0) + garch(1, 1), x, cond.dist = "sstd", trace = FALSE), 5))
}
