# The tests need the command, which a machine that only checks packages may not have.
if (requireNamespace("tinytest", quietly = TRUE) && nzchar(Sys.which(Sys.getenv("SKLAR_COMMAND", "sklar")))) {
  tinytest::test_package("sklar")
}
