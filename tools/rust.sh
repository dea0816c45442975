#!/bin/sh
# The Rust side of R CMD INSTALL.
#   rust.sh check            says what to install unless cargo and rustc are new enough
#   rust.sh build [windows]  builds src/libcqrrs.a
set -e
cd "$(dirname "$0")/../src"
# On Windows, R sets HOME to the Documents folder. `pwd` writes a path there without the colon that would split PATH.
if cargo_bin=$(cd "${CARGO_HOME:-${USERPROFILE:-$HOME}/.cargo}/bin" 2>/dev/null && pwd); then
  PATH="$PATH:$cargo_bin"
fi
needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' rust/Cargo.toml)

refuse() {
  cat >&2 <<EOF

cqrrs needs cargo and rustc $needed or later, but $1.
Install Rust from https://rustup.rs, or run 'rustup update' if you have it.
On Debian 12, 'apt-get install cargo-web rustc-web' also gives a recent one.

EOF
  exit 1
}

check() {
  for tool in cargo rustc; do
    version=$($tool --version 2>/dev/null) || refuse "$tool was not found"
    echo "$version $needed" | awk '{
      split($2, have, "."); split($NF, need, ".")
      exit !(have[1] * 1000 + have[2] >= need[1] * 1000 + need[2])
    }' || refuse "this machine has $version"
    echo "using $version"
  done
}

build() {
  here=$(pwd)
  target_dir="${CARGO_TARGET_DIR:-$here/rust/target}"
  output="$target_dir/${CARGO_BUILD_TARGET:+$CARGO_BUILD_TARGET/}release"
  if [ "$1" = windows ]; then
    shift
    case "$(gcc -dumpmachine)" in
      aarch64*) target=aarch64-pc-windows-gnullvm ;;
      *) target=x86_64-pc-windows-gnu ;;
    esac
    if [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
      echo "cqrrs needs Rust's standard library for Rtools. Run 'rustup target add $target'." >&2
      exit 1
    fi
    # rustc asks the linker for libgcc_eh, which Rtools lacks and does not need.
    mkdir -p "$target_dir/libgcc_mock"
    touch "$target_dir/libgcc_mock/libgcc_eh.a"
    export LIBRARY_PATH="$LIBRARY_PATH;$target_dir/libgcc_mock"
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER="${CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER:-gcc}"
    output="$target_dir/$target/release"
    set -- --target "$target"
  fi
  if [ -f rust/vendor.tar.xz ]; then
    # A release carries its crates, and builds offline without touching the user's cargo home.
    trap 'rm -rf "$here/rust/vendor" "$here/rust/cargo-home" "$here/rust/target"' EXIT
    tar -xf rust/vendor.tar.xz -C rust
    mkdir -p rust/cargo-home
    printf '[source.crates-io]\nreplace-with = "vendored"\n[source.vendored]\ndirectory = "vendor"\n' \
      > rust/cargo-home/config.toml
    export CARGO_HOME="$here/rust/cargo-home"
    set -- "$@" --offline
  fi
  cargo build -j 2 --lib --release --locked --manifest-path rust/Cargo.toml --target-dir "$target_dir" "$@"
  cp "$output/libcqrrs.a" .
}

"$@"
