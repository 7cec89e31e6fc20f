#!/usr/bin/env bash
# Trunk's first step: installs the tools that are missing, and leaves the page's WebAssembly in target/site/bindings.
set -euo pipefail
# shellcheck source=tools/install.sh
. tools/install.sh
# shellcheck source=tools/paths.sh
. tools/paths.sh
# shellcheck source=tools/wasm.sh
. tools/wasm.sh

need_node
# `./dev assets` keeps the modules of the last build.
[ -z "${LANEWISE_KEEP_WASM:-}" ] || exit 0

need_wasm_tools
case $TRUNK_PROFILE in
  release) profile=wasm ;;
  *) profile=dev ;;
esac
for_wasm build_wasm lanewise-web $profile target/site/bindings
echo $profile >target/site/profile
