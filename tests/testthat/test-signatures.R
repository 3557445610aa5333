test_that("the signatures of exported functions do not change unnoticed", {
  names <- sort(getNamespaceExports("buffon"), method = "radix")
  signatures <- vapply(names, function(name) {
    defaults <- vapply(formals(getExportedValue("buffon", name)), deparse1, "")
    paste0(name, "(", toString(paste0(names(defaults), ifelse(nzchar(defaults), " = ", ""),
                                      defaults)), ")")
  }, "")
  expect_snapshot(writeLines(signatures), cran = TRUE)
})
