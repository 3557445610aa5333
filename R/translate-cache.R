# Keeps recent translations, so that a sampler called in a loop does not pay for one each time.
#
# An entry is used only if every variable and function that its translation read is still the same.

forget_translations <- function() session$translations <- utils::hashtab("address")

cached_translation <- function(bound, outputs) {
  if (is.null(session$translations) || utils::numhash(session$translations) > 100) {
    forget_translations()
  }
  key <- function_key(bound$f)
  signature <- list(formals(bound$f), bound$slots, bound$data, bound$size,
                    if (is.numeric(outputs)) outputs)
  entries <- utils::gethash(session$translations, key)
  for (entry in entries) {
    if (identical(entry$signature, signature, num.eq = FALSE) && still_holds(entry, bound$f)) {
      return(entry)
    }
  }
  entry <- c(translate(bound, outputs), list(signature = signature))
  # Large data costs more to keep alive than to translate again.
  if (sum(lengths(entry$program$constants)) <= 1e6) {
    utils::sethash(session$translations, key, utils::head(c(list(entry), entries), 4))
  }
  entry
}

# Closures made from the same source share one body.
function_key <- function(f) if (is.primitive(f) || !is.call(body(f))) f else body(f)

still_holds <- function(entry, f) {
  root <- environment(f)
  for (read in entry$dependencies) {
    found <- find_global(read$name, read$home %||% root, read$mode)
    if (!identical(found, read$found, num.eq = FALSE)) return(FALSE)
  }
  TRUE
}
