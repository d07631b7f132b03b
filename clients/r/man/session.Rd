\name{session}
\alias{session}
\alias{default_session}
\alias{sklar}
\alias{sklar-package}
\title{A Session of Sklar}
\description{
Starts the \command{sklar} command, and returns a session in which each of its functions is a method.
\code{default_session} returns the session of \link[=sklar-knitr]{knitr's chunks}, and starts it if need be.
}
\usage{
session(seed = NULL, threads = NULL,
        command = Sys.getenv("SKLAR_COMMAND", "sklar"))
default_session()
}
\arguments{
  \item{seed}{a whole number that starts the random numbers, as a \code{seed} statement does.}
  \item{threads}{how many processors to use, which changes no result. The default is all.}
  \item{command}{the name or the path of the command.}
}
\value{
A session \code{s}, with these methods.
\describe{
  \item{\code{s$run(source)}}{runs a script, and returns the value of its last statement if that is an expression.}
  \item{\code{s$set(name, value)}}{gives a name a value.}
  \item{\code{s$get(name)}}{returns the value of a name. Given a handle, it returns the value as plain data.}
  \item{\code{s$fit(...)}, \code{s$sample(...)} and so on}{call Sklar's functions. Printing one shows its help, and
    \code{s$help()} lists them. An argument that is \code{NULL} is left out.}
  \item{\code{s$lazy$sample(...)} and so on}{do the same, but leave the result in the session and return a handle.}
  \item{\code{s$handle(name)}}{returns a handle to the value of a name.}
  \item{\code{s$chunks(sample, f, rows = 1e6)}}{calls \code{f} on a sample, given by name or by handle, so many rows
    at a time, and returns the list of the results.}
  \item{\code{s$close()}}{ends the process. It also ends when the session and its handles are collected, and with \R.}
}
}
\section{Values}{
A data frame or a matrix is a table, and a square matrix with the same names on both sides is a matrix. A vector is a
column, or a single value if it has one item and is not in \code{I()}. A list or a vector with names is a record.

Doubles keep their bits, so \code{NA} and \code{NaN} stay apart. Integers come back as doubles, as do the logical
columns of a data frame, and factors as strings. An empty string in a column is missing. Times keep their
microseconds, and come back in UTC. Row names that are not numbers become the column \code{row}.

Models, fits and plots stay in the session, and come back as handles. A handle prints itself, \code{$} gives its
fields, and the session frees its value when it is collected. A sample comes back as a data frame, whose attribute
\code{"sklar"} says how it was drawn.
}
\section{Conditions}{
Errors have the class \code{sklar_error} and warnings \code{sklar_warning}. Notes are messages. An interrupt stops the
call and keeps the session. A forked process, as of \code{parallel::mclapply}, must start a session of its own.
}
\examples{
if (nzchar(Sys.which(Sys.getenv("SKLAR_COMMAND", "sklar")))) {
  s <- session()
  returns <- as.data.frame(diff(log(EuStockMarkets)))
  vine <- s$select_vine(returns)
  print(vine$aic)
  print(head(s$sample(vine, 1000, seed = 1)))
  s$close()
}
}
