#!/bin/sh
# Installs what a make target lacks: setup.sh build | test | engines | arm | site | bench.
# On Debian it calls apt-get. Elsewhere it lists what to install and stops.
set -e
cd "$(dirname "$0")/.."
PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

suggested=$(sed -n '/^Suggests:/,/^[A-Z]/s/^ \{1,\}\([A-Za-z0-9.]*\).*/\1/p' DESCRIPTION)
case "$1" in
  build | engines | arm) libraries="" ;;
  test) libraries="$suggested lintr roxygen2" ;;
  site) libraries="$suggested pkgdown xml2" ;;
  bench) libraries="AER carData conquer generics ggplot2 lme4 MASS Matrix mice nlme plm quantreg sandwich survey survival withr" ;;
  *) echo "usage: setup.sh build | test | engines | arm | site | bench" >&2; exit 2 ;;
esac

names=""
packages=""
# lacks NAME DEBIAN_PACKAGES
lacks() {
  names="$names\n  $1"
  packages="$packages $2"
}
has() { "$@" >/dev/null 2>&1; }

has R --version || lacks "R 4.2 or later, with a C compiler" "r-base-core r-base-dev"
has gcc --version || has cc --version || lacks "a C compiler" "r-base-dev"

# Debian 12 keeps its recent Rust under other names than later releases do.
if grep -qs bookworm /etc/os-release; then
  rust="cargo-web rustc-web" linters="rustfmt-web rust-web-clippy"
else
  rust="cargo rustc" linters="rustfmt rust-clippy"
fi
has sh tools/rust.sh check || lacks "a recent Rust, from https://rustup.rs" "$rust ca-certificates"

if [ "$1" = site ]; then
  has pandoc --version || lacks pandoc pandoc
fi

if [ "$1" = engines ]; then
  has command -v mariadb-install-db || lacks "a MariaDB server" "mariadb-server-core mariadb-client-core"
fi

if [ "$1" = arm ]; then
  has qemu-aarch64 --version || lacks "qemu's user mode" qemu-user
  has aarch64-linux-gnu-gcc --version || lacks "a C compiler for ARM" "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
fi

if [ "$1" = test ]; then
  if ! has cargo fmt --version || ! has cargo clippy --version; then
    has rustup component add rustfmt clippy || lacks "rustfmt and clippy" "$linters"
  fi
  has sh tools/postgres.sh --version || lacks "a PostgreSQL server" postgresql
  for tool in git pandoc qpdf; do
    has "$tool" --version || lacks "$tool" "$tool"
  done
fi

installed=$(Rscript -e 'cat(.packages(all.available = TRUE))' 2>/dev/null || true)
for library in $libraries; do
  # methods and splines come with R.
  case " $installed methods splines " in
    *" $library "*) ;;
    *) lacks "the R package $library" "r-cran-$(echo "$library" | tr '[:upper:]' '[:lower:]')" ;;
  esac
done

[ -n "$packages" ] || exit 0
if [ ! -f /etc/debian_version ]; then
  printf 'Install these, then run the command again:%b\n' "$names" >&2
  exit 1
fi
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing with apt-get:$packages"
$sudo apt-get update -qq
# shellcheck disable=SC2086 # the list is split on purpose
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >/dev/null
