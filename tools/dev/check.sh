#!/bin/sh
# Runs R CMD check --as-cran on the tarball in the folder $1. Any error, warning or note fails.
# Left out: what needs the network or LaTeX; the note on installed size, which compiled Rust always
# draws; and the tests and vignettes, which `make test` and `make dist` run.
set -eu
cd "$1"
export _R_CHECK_PKG_SIZES_=false _R_CHECK_CRAN_INCOMING_=false _R_CHECK_SYSTEM_CLOCK_=false
mkdir -p repository/src/contrib && : > repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$PWD/repository'))" > profile.R
export R_PROFILE_USER="$PWD/profile.R"
# The check builds from nothing, as a user's install does.
unset BUFFON_TARGET CARGO_TARGET_DIR
R CMD check --as-cran --no-manual --no-tests --no-vignettes buffon_*.tar.gz
grep -qx "Status: OK" buffon.Rcheck/00check.log
