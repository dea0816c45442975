#!/bin/sh
# Builds the package for 64-bit ARM Linux, and runs under qemu the tests that pin values. It also type-checks the Rust
# code for macOS and Windows. Later runs reuse Debian's R for ARM and conda-forge's Rust.
#   ROOT  their folder, by default build/arm (3 GB); delete it to start afresh
#   ONLY  a pattern: runs those test files instead
set -e
cd "$(dirname "$0")/../.."
root=$(realpath -m "${ROOT:-build/arm}")
system="$root/system"
arm=aarch64-unknown-linux-gnu
others="aarch64-apple-darwin x86_64-pc-windows-msvc"

get_rust() {
  command -v micromamba >/dev/null || { echo "Install micromamba, from https://mamba.readthedocs.io" >&2; exit 1; }
  # shellcheck disable=SC2046,SC2086 # the lists are split on purpose
  micromamba create -y -q -p "$root/rust" -c conda-forge rust=1.94.0 $(printf 'rust-std-%s=1.94.0 ' $arm $others)
}

# apt keeps its lists in the root, and only downloads, so this machine's packages stay as they are.
get_r() {
  mkdir -p "$root/apt/lists/partial" "$root/apt/archives/partial"
  touch "$root/apt/status"
  set -- -qq -y -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" \
    -o Dir::State="$root/apt" -o Dir::State::status="$root/apt/status" -o Dir::Cache="$root/apt"
  apt-get "$@" update
  apt-get "$@" install --download-only --no-install-recommends r-base-core r-cran-generics r-cran-quantreg \
    r-cran-sandwich r-cran-survey r-cran-survival r-cran-testthat r-cran-withr
  for package in "$root"/apt/archives/*.deb; do
    dpkg -x "$package" "$system.partial"
  done
  mv "$system.partial" "$system"
  rm -r "$root/apt"
}

[ -x "$root/rust/bin/cargo" ] || get_rust
[ -d "$system" ] || get_r
export PATH="$root/rust/bin:$PATH" CARGO_TARGET_DIR="$root/target" LC_ALL=C.UTF-8

for target in $others; do
  echo "Type-checking for $target"
  RUSTFLAGS="-D warnings" cargo check -q -j 2 --locked --workspace --manifest-path src/rust/Cargo.toml --target "$target"
done

# This machine's R installs the package, with a compiler for ARM.
rm -rf "$root/cqrrs"
sh tools/stage.sh "$root/cqrrs"
mkdir -p "$root/library"
printf 'CC = aarch64-linux-gnu-gcc\nCFLAGS = -O2\nLIBR = -L"%s" -lR\n' "$system/usr/lib/R/lib" >"$root/Makevars"
CARGO_BUILD_TARGET=$arm R_MAKEVARS_USER="$root/Makevars" \
  R CMD INSTALL --preclean --no-docs --no-test-load --library="$root/library" "$root/cqrrs"

# One R for each core, since an emulated R cannot start another.
libraries="$system/usr/lib/aarch64-linux-gnu"
emulate() {
  R_HOME="$system/usr/lib/R" R_LIBS="$root/library" R_LIBS_USER=/nonexistent R_LIBS_SITE="$system/usr/lib/R/site-library" \
    R_SHARE_DIR="$system/usr/share/R/share" TESTTHAT_PARALLEL=false ONLY="${ONLY:--values|fit-saved}" \
    qemu-aarch64 -L "$system" -E LD_LIBRARY_PATH="$system/usr/lib/R/lib:$libraries/blas:$libraries/lapack" \
    "$system/usr/lib/R/bin/exec/R" --vanilla --no-echo --file=tools/arm/run.R --args "$1"
}
emulate 1 &
first=$!
status=0
emulate 2 || status=$?
wait "$first" && exit "$status"
