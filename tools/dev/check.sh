#!/bin/sh
# Builds the tarball in the folder $1 and runs R CMD check on it. Any warning fails, and so does any
# note but the one on installed size, which compiled Rust always draws. `make test` runs the tests.
set -eu
rm -rf "$1"
mkdir -p "$1/buffon"
git ls-files -z --cached --others --exclude-standard | xargs -0 tar cf - | tar xf - -C "$1/buffon"
cd "$1"
R CMD build buffon
_R_CHECK_PKG_SIZES_=false _R_CHECK_CRAN_INCOMING_=false \
  R CMD check --no-manual --no-tests --no-build-vignettes --ignore-vignettes buffon_*.tar.gz
grep -qx "Status: OK" buffon.Rcheck/00check.log
