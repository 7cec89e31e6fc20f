# shellcheck shell=bash
# Turns a crate into WebAssembly modules and the script that loads them.

WASM_FEATURES=(--enable-bulk-memory --enable-nontrapping-float-to-int --enable-simd --enable-sign-ext
  --enable-reference-types --enable-multivalue --enable-mutable-globals)

# build_wasm PACKAGE PROFILE FOLDER leaves main.js, main_bg.wasm, and the modules that are fetched later.
build_wasm() {
  local package=$1 profile=$2 folder=$3
  local built=${CARGO_TARGET_DIR:-target}/$WASM/${profile/dev/debug}/${package//-/_}.wasm
  # The engine's lane loops are written to vectorise.
  add_rustflags -C target-feature=+simd128
  [ "$profile" = dev ] || remap_paths
  # The splitter follows the relocations to see what needs what.
  cargo rustc -p "$package" --lib --crate-type cdylib --target "$WASM" --profile "$profile" -- -C link-arg=--emit-relocs

  # The steps after Cargo are slow, so they run only when its output or their own recipe has changed.
  local inputs stamp=$folder.inputs
  inputs=$(cksum "$built" tools/install.sh tools/wasm.sh tools/rank-functions.mjs)
  if [ -d "$folder" ] && [ -f "$stamp" ] && [ "$(cat "$stamp")" = "$inputs" ]; then return; fi
  rm -rf "$folder" "$stamp"
  split_and_bind "$built" "$folder"
  if [ "$profile" != dev ]; then
    shrink "$folder"
    check_paths "$folder"/*.{js,wasm}
  fi
  echo "$inputs" >"$stamp"
}

split_and_bind() {
  local built=$1 folder=$2
  wasm-split-cli "$built" "$folder"
  wasm-bindgen --target web --no-typescript --keep-lld-exports --no-demangle --out-dir "$folder" "$folder/main.wasm"
  rm "$folder/main.wasm"
}

# What counts is the gzipped size, which these passes shrink more than any of wasm-opt's -O levels.
shrink() {
  wasm_opt_each "$1" --duplicate-function-elimination --dae --code-folding --rse --remove-unused-brs --merge-blocks \
    --vacuum --reorder-locals --strip-debug --strip-producers
  for_each_module "$1" node tools/rank-functions.mjs FILE
  wasm_opt_each "$1" --reorder-functions-by-name --strip-debug --strip-target-features
}

# wasm_opt_each FOLDER OPTION...
wasm_opt_each() {
  # It warns of each module's names of labels, which are stripped in any case.
  for_each_module "$1" wasm-opt --quiet "${WASM_FEATURES[@]}" "${@:2}" FILE -o FILE 2>&1 |
    sed '/^warning: unknown name subsection/d' >&2
}

# for_each_module FOLDER COMMAND... runs a few at once, with each module in place of FILE.
for_each_module() {
  printf '%s\0' "$1"/*.wasm | xargs -0 -P 4 -I FILE "${@:2}"
}
