# Appends the name, version, licence and authors of each vendored crate to inst/COPYRIGHTS.
describe <- function(folder) {
  manifest <- paste(readLines(file.path(folder, "Cargo.toml"), encoding = "UTF-8"), collapse = "\n")
  field <- function(name) {
    pattern <- sprintf("(?m)^%s = (\\[[^]]*\\]|\"[^\"]*\")", name)
    entry <- regmatches(manifest, regexpr(pattern, manifest, perl = TRUE))
    gsub("\"| <[^>]*>", "", unlist(regmatches(entry, gregexpr("\"[^\"]*\"", entry))))
  }
  authors <- field("authors")
  if (length(authors) == 0) authors <- paste("the", field("name"), "developers")
  sprintf("%s %s (%s): %s", field("name"), field("version"), field("license"), toString(authors))
}
crates <- vapply(list.dirs("src/rust/vendor", recursive = FALSE), describe, "")
cat("", strwrap(crates, 100, exdent = 4), file = "inst/COPYRIGHTS", sep = "\n", append = TRUE)
