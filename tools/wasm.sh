# shellcheck shell=bash
# Sourced by ./dev: turns a crate into WebAssembly modules and the script that loads them.

WASM_FEATURES=(--enable-bulk-memory --enable-nontrapping-float-to-int --enable-simd --enable-sign-ext
  --enable-reference-types --enable-multivalue --enable-mutable-globals)

# build_wasm PACKAGE PROFILE FOLDER leaves main.js, main_bg.wasm, and the modules that are fetched later.
build_wasm() {
  local package=$1 profile=$2 folder=$3
  local built=${CARGO_TARGET_DIR:-target}/$WASM/${profile/dev/debug}/${package//-/_}.wasm
  # The engine's lane loops are written to vectorise. The splitter follows the relocations to see what needs what.
  CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="-C target-feature=+simd128" \
    cargo rustc -p "$package" --lib --crate-type cdylib --target "$WASM" --profile "$profile" -- -C link-arg=--emit-relocs
  rm -rf "$folder"
  wasm-split-cli "$built" "$folder"
  wasm-bindgen --target web --no-typescript --keep-lld-exports --no-demangle --out-dir "$folder" "$folder/main.wasm"
  rm "$folder/main.wasm"
  [ "$profile" != dev ] || return 0
  # Functions of like names have like code, which gzip finds only when they lie close. -Oz would not shrink the gzip.
  printf '%s\0' "$folder"/*.wasm | xargs -0 -P 4 -I FILE wasm-opt --quiet "${WASM_FEATURES[@]}" \
    --duplicate-function-elimination --reorder-functions-by-name --reorder-locals --strip-debug --strip-producers FILE -o FILE
}
