# shellcheck shell=bash
# Each need_* function installs one thing if it is missing, and says so. Works in macOS's bash 3.2.

TOOLS=${XDG_CACHE_HOME:-$HOME/.cache}/lanewise/tools
# It must read what the wasm_split_helpers of Cargo.toml writes.
SPLITTER_RELEASE=0.2.4
TRUNK_RELEASE=0.21.14
WASM=wasm32-unknown-unknown
export PATH="$TOOLS/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'dev: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null 2>&1; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
  say "Installing with apt: $*"
  if [ -z "${apt_updated:-}" ]; then as_root apt-get update -qq; apt_updated=1; fi
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

# need_program PROGRAM "DEBIAN PACKAGES" [HOMEBREW PACKAGE]
need_program() {
  have "$1" && return
  if have apt-get; then
    # shellcheck disable=SC2086 # a list of packages
    apt_install $2
  elif have brew && [ -n "${3:-}" ]; then
    say "Installing with Homebrew: $3"
    brew install "$3"
  else
    fail "$1 is missing: install it with your package manager, and run this again"
  fi
}

need_rust() {
  need_program cc build-essential
  have cargo && return
  need_program curl "curl ca-certificates" curl
  say "Installing Rust with rustup"
  curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path
}

need_rust_linters() {
  cargo clippy --version >/dev/null 2>&1 && cargo fmt --version >/dev/null 2>&1 && return
  say "Installing clippy and rustfmt"
  rustup component add clippy rustfmt
}

# Where rustup cannot supply the target, Debian's compiler builds the standard library for it from source.
need_wasm_target() {
  [ -z "${wasm_route:-}" ] || return 0
  wasm_route=rustup
  [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM" ] && return
  say "Installing Rust's $WASM target"
  have rustup && rustup target add $WASM && return
  have apt-get || fail "cannot add the $WASM target: install Rust with rustup, and run this again"
  say "rustup cannot add it: using Debian's compiler for the browser build"
  wasm_route=debian
  set -- rustc-web rust-web-src cargo-web rust-web-clippy lld-22
  dpkg -s "$@" >/dev/null 2>&1 || apt_install "$@"
}

# Runs a command that compiles for the browser.
for_wasm() (
  if [ "$wasm_route" = debian ]; then
    # Only the compiler goes first on PATH, so that Debian's Node.js does not displace a newer one.
    mkdir -p target/debian/bin
    ln -sf /usr/bin/{cargo,rustc,cargo-clippy,clippy-driver} target/debian/bin/
    export PATH="$PWD/target/debian/bin:$PATH" CARGO_TARGET_DIR=$PWD/target/debian
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
  fi
  "$@"
)

# need_crate PROGRAM CRATE VERSION [FLAGS]. Unoptimised, because that installs several times as fast.
need_crate() {
  local program=$1 crate=$2 version=$3
  shift 3
  [ -x "$TOOLS/bin/$program" ] && grep -qs "^\"$crate $version " "$TOOLS/.crates.toml" && return
  say "Installing $crate $version in $TOOLS (a few minutes, once)"
  CARGO_PROFILE_DEV_DEBUG=false cargo install --debug --force --root "$TOOLS" "$crate@$version" --bin "$program" "$@"
}

need_node() {
  need_program npm "nodejs npm" node
  [ "$(node -p 'parseInt(process.versions.node)')" -ge 20 ] || fail "Node.js $(node --version) is too old: install 20 or later"
  cmp -s package-lock.json node_modules/.installed-lock && return
  say "Installing the npm packages of package-lock.json"
  npm ci --ignore-scripts --no-audit --no-fund
  cp package-lock.json node_modules/.installed-lock
}

need_trunk() {
  need_rust
  need_crate trunk trunk $TRUNK_RELEASE --locked
}

need_wasm_tools() {
  need_rust
  need_node
  need_wasm_target
  need_crate wasm-split-cli wasm_split_cli_support $SPLITTER_RELEASE --locked --features build-binary
  need_crate wasm-bindgen wasm-bindgen-cli "$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)"
}

need_chromium() {
  need_node
  node -e 'import("./tools/chromium.mjs").then((m) => process.exit(m.launchOptions.executablePath ? 0 : 1))' && return
  # Ubuntu's package is only a stub for a snap.
  if grep -qs '^ID=debian' /etc/os-release; then
    apt_install chromium fonts-dejavu-core
  else
    say "Installing Playwright's Chromium"
    playwright install --with-deps chromium
  fi
}
