#!/bin/sh
# Builds src/libbuffon.a, from src. An argument names the target triple, if it is not the host's.
#
# Developers set BUFFON_TARGET to keep cargo's output between installs, and BUFFON_PROFILE=quick for
# incremental builds. Without them the build is optimised and leaves nothing behind. BUFFON_PREBUILT
# names a library that was already built from the same sources.
set -e
[ -z "$BUFFON_PREBUILT" ] || exec cp "$BUFFON_PREBUILT" libbuffon.a
PATH="$PATH:$(cat cargo-path)"
triple="$1"
target="${BUFFON_TARGET:-rust/target}"
profile="${BUFFON_PROFILE:-release}"
trap 'rm -rf rust/target rust/vendor rust/cargo-home' EXIT

set -- --locked --jobs 2 --lib --package buffon --profile "$profile" \
  --manifest-path rust/Cargo.toml --target-dir "$target"
[ -z "$triple" ] || set -- "$@" --target "$triple"

# A source tarball brings its crates, and then cargo needs neither the network nor the home folder.
if [ -f rust/vendor.tar.xz ]; then
  "$R_HOME/bin/Rscript" --vanilla -e 'untar("rust/vendor.tar.xz", exdir = "rust", tar = "internal")'
  export CARGO_HOME="$PWD/rust/cargo-home"
  set -- "$@" --offline --config 'source.crates-io.replace-with="bundled"' \
    --config 'source.bundled.directory="rust/vendor"'
fi

cargo build "$@"
cp "$target/$triple/$profile/libbuffon.a" libbuffon.a
