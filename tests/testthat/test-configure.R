test_that("configure says plainly when Rust is missing or too old", {
  script <- normalizePath(test_path("..", "..", "configure"), mustWork = FALSE)
  skip_if_not(file.exists(script) && .Platform$OS.type == "unix")
  tools <- withr::local_tempdir()
  file.symlink(Sys.which("sed"), tools)
  run <- function() {
    settings <- paste0(c("PATH=", "CARGO_HOME="), shQuote(tools))
    suppressWarnings(system2("/bin/sh", shQuote(script), stdout = TRUE, stderr = TRUE,
                             env = settings))
  }
  expect_match(run(), "cargo, Rust's build tool, was not found", all = FALSE)
  for (tool in c("cargo", "rustc")) {
    writeLines(c("#!/bin/sh", paste("echo", tool, "1.63.0")), file.path(tools, tool))
    Sys.chmod(file.path(tools, tool))
  }
  expect_match(run(), "too old \\(rustc 1.63.0\\)", all = FALSE)
  expect_identical(attr(run(), "status"), 1L)
})
