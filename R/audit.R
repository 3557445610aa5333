prepare_program <- function(bound, outputs) NULL
audit_programs <- function(reports) list()
demote_programs <- function(args, demoted) args
forget_translations <- function() NULL
