# Prints panjer.csv: quantiles of compound laws by Panjer's recursion in the package actuar. step is that of the
# discretised severity, and 0 for one that is discrete already.
suppressMessages(library(actuar))
levels <- c(0.5, 0.9, 0.99, 0.995, 0.999)
row <- function(margin, step, masses, ...) {
  total <- suppressWarnings(aggregateDist("recursive", model.sev = masses, x.scale = max(step, step == 0), maxit = length(masses) + 5000, tol = 5e-4, ...))
  cat(sprintf('"%s",%s,%s\n', margin, step, paste(format(quantile(total, levels), digits = 12, trim = TRUE), collapse = ",")))
}
rounded <- function(cdf, step, to) diff(c(0, cdf(seq(step / 2, to, by = step))))
cat("margin,step,", paste(levels, collapse = ","), "\n", sep = "")
row("compound(poisson(7), empirical([0, 1, 2, 5], weights = [1, 4, 3, 2]))", 0, c(1, 4, 3, 0, 0, 2) / 10, model.freq = "poisson", lambda = 7)
row("compound(negative_binomial(3, 0.02), poisson(4))", 0, dpois(0:60, 4), model.freq = "negative binomial", size = 3, prob = 0.02)
row("compound(truncated(poisson(2), min = 1), binomial(20, 0.3))", 0, dbinom(0:20, 20, 0.3), model.freq = "zero-truncated poisson", lambda = 2)
row("compound(poisson(10), lognormal(0, 2))", 0.04, rounded(function(x) plnorm(x, 0, 2), 0.04, 2000), model.freq = "poisson", lambda = 10)
row("compound(poisson(500), gamma(2, 1))", 0.02, rounded(function(x) pgamma(x, 2), 0.02, 1300), model.freq = "poisson", lambda = 500)
row("compound(negative_binomial(2, 0.25), pareto(1.5, 1))", 0.02, rounded(function(x) ppareto1(x, 1.5, 1), 0.02, 500), model.freq = "negative binomial", size = 2, prob = 0.25)
row("compound(binomial(40, 0.2), weibull(0.6, 3))", 0.01, rounded(function(x) pweibull(x, 0.6, 3), 0.01, 300), model.freq = "binomial", size = 40, prob = 0.2)
row("compound(poisson(4), layer(pareto(1.2, 1), 2, 5))", 0.002, rounded(function(x) ifelse(x >= 5, 1, ppareto1(x + 2, 1.2, 1)), 0.002, 40), model.freq = "poisson", lambda = 4)
