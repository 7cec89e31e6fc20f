# shellcheck shell=bash
# Keeps this machine's paths out of release builds. Rust would put them in the location of every possible panic.

CRATE_SOURCES=${CARGO_HOME:-$HOME/.cargo}/registry/src
std_sources() { echo "$(rustc --print sysroot)/lib/rustlib/src"; }

# add_rustflags FLAG... holds for the rest of this shell. Unlike RUSTFLAGS, the encoded form allows spaces in a flag.
add_rustflags() {
  local IFS=$'\x1f'
  export CARGO_ENCODED_RUSTFLAGS="${CARGO_ENCODED_RUSTFLAGS:+$CARGO_ENCODED_RUSTFLAGS$IFS}$*"
}

remap_paths() {
  add_rustflags "--remap-path-prefix=$PWD=lanewise" "--remap-path-prefix=$CRATE_SOURCES=crates" \
    "--remap-path-prefix=$(std_sources)=std"
}

# check_paths FILE... fails if a file names a folder that it was built from.
check_paths() {
  local folder found
  # $PWD alone could be as short as /src, which relative paths hold too.
  for folder in "$CRATE_SOURCES" "$(std_sources)" "$PWD"/{engine,target,web}/; do
    if found=$(LC_ALL=C grep -lF "$folder" "$@"); then fail "the path $folder is in $found"; fi
  done
}
