# Writes the small published data sets to data/. Run from the package's root. The sources are on
# their help pages.
pumps <- data.frame(
  failures = c(5L, 1L, 5L, 14L, 3L, 19L, 1L, 1L, 4L, 22L),
  time = c(94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48)
)
serum <- data.frame(
  dose = c(0.0028, 0.0056, 0.0112, 0.0225, 0.0450),
  survived = c(5L, 19L, 31L, 34L, 39L),
  mice = 40L
)
aircon <- data.frame(hours = c(74, 57, 48, 29, 502, 12, 70, 21, 29, 386, 59, 27, 153, 26, 326))

for (name in c("pumps", "serum", "aircon")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "bzip2")
}
