\name{sklar-knitr}
\alias{sklar-knitr}
\title{Chunks of Sklar in R Markdown and Quarto}
\description{
Loading the package gives \pkg{knitr} the engine \code{sklar}. Its chunks share \code{\link{default_session}()}, and
show their tables, models and plots: as HTML where the document has that, and otherwise as text and pictures.
}
\section{Chunk options}{
\code{eval}, \code{echo}, \code{include}, \code{results}, \code{message}, \code{warning} and \code{error} work as
they do for \R. There are three more.
\describe{
  \item{\code{input}}{names of \R's variables, which are copied into the session before the chunk runs.}
  \item{\code{export}}{names of the script's values, which are copied to \R afterwards.}
  \item{\code{session}}{a session to use in place of the default one, or the name of a variable that holds it.}
}
A cached chunk does not run again, and so gives the session no values.
}
