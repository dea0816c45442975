#!/bin/sh
# The part of test-current.sh that runs inside the root, where /incoming holds the sources and their crates.
set -e
[ -f /cqrrs-suite ] || { echo "Run 'make test-current' instead." >&2; exit 2; }
export CARGO_TARGET_DIR=/work/target R_LIBS=/work/library NOT_CRAN=true

install_packages() {
  apt-get update -qq
  packages="r-base-core r-base-dev cargo rustc rsync"
  offered=$(apt-cache pkgnames r-cran-)
  absent=""
  for library in $(awk '/^[A-Z]/ { wanted = sub(/^(Suggests|Enhances):/, "") } wanted' DESCRIPTION |
    sed 's/([^)]*)//g; s/,/ /g'); do
    package="r-cran-$(echo "$library" | tr '[:upper:]' '[:lower:]')"
    if echo "$offered" | grep -qxF "$package"; then
      packages="$packages $package"
    elif [ "$library" != methods ] && [ "$library" != splines ]; then # These two come with R.
      absent="$absent $library"
    fi
  done
  echo "Installing or updating R, Rust and the R packages"
  # shellcheck disable=SC2086 # the list is split on purpose
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o Dpkg::Use-Pty=0 -o Dpkg::Options::=--force-unsafe-io $packages >/dev/null
  apt-get clean
}

# Cargo goes by the times of files, so exactly those whose content changed must look new.
update_sources() {
  mkdir -p "$R_LIBS" "$HOME/.cargo"
  rsync --recursive --links --perms --checksum --delete /incoming/cqrrs /incoming/crates /work
  printf '[source.crates-io]\nreplace-with = "vendored"\n[source.vendored]\ndirectory = "/work/crates"\n' \
    > "$HOME/.cargo/config.toml"
}

cd /incoming/cqrrs
install_packages
update_sources
cd /work/cqrrs
R --version | head -n 1
[ -z "$absent" ] || echo "Debian $(cat /cqrrs-suite) lacks these, so their tests are skipped:$absent"
R CMD INSTALL --preclean --no-docs .

status=0
Rscript -e 'only <- if (nzchar(Sys.getenv("ONLY"))) Sys.getenv("ONLY")' \
  -e 'testthat::test_dir("tests/testthat", only, "check", package = "cqrrs", load_package = "installed")' || status=1
if [ -z "$ONLY" ]; then
  cargo test --manifest-path src/rust/Cargo.toml --locked -j 2 -p cqrrs-core --no-fail-fast || status=1
fi
exit "$status"
