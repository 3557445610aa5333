#!/bin/sh
# Builds the source tarball in the folder $1. It holds the Rust crates, so it installs offline.
set -eu
rm -rf "$1"
mkdir -p "$1/buffon"
git ls-files -z --cached --others --exclude-standard | xargs -0 tar cf - | tar xf - -C "$1/buffon"
cd "$1/buffon"
(cd src/rust && cargo vendor --locked --quiet vendor >/dev/null)
Rscript tools/dev/credit.R
(cd src/rust && tar cJf vendor.tar.xz vendor && rm -rf vendor)
cd ..
R CMD build buffon
rm -rf buffon
echo "Built $(ls "$1"/buffon_*.tar.gz)"
