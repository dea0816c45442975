#!/bin/sh
# Runs the tests under the R, Rust and R packages of another Debian release, in a root that later runs reuse.
#   SUITE   the release; trixie has the oldest Rust that cqrrs supports, unstable the newest R
#   ROOT    the root's folder, by default build/roots/$SUITE; delete it to start afresh
#   MIRROR  Debian's archive, by default the one that apt uses here
#   ONLY    a pattern: runs only those testthat files, and no cargo tests
set -e
cd "$(dirname "$0")/.."
suite="${SUITE:-trixie}"
root=$(realpath -m "${ROOT:-build/roots/$suite}")
sudo=""
[ "$(id -u)" = 0 ] || sudo="sudo --preserve-env=http_proxy,https_proxy,no_proxy"

refuse() {
  echo "$*" >&2
  exit 1
}

# Mounts and processes get namespaces of their own, and so end with the command even if it is killed.
isolated() {
  $sudo unshare --mount --pid --fork --kill-child "$@"
}

create_root() {
  if [ ! -x /usr/sbin/debootstrap ]; then
    $sudo apt-get update -qq
    $sudo apt-get install -y -qq debootstrap >/dev/null
  fi
  # shellcheck disable=SC2016 # apt fills in the field
  mirror="${MIRROR:-$(apt-get indextargets --no-release-info --format '$(REPO_URI)' \
    "Release: $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" 'Component: main' | head -n 1)}"
  [ -n "$mirror" ] || refuse "apt's sources name no archive for this release. Give one as MIRROR."
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  echo "Creating $root"
  isolated --mount-proc env ${proxy:+"http_proxy=$proxy"} /usr/sbin/debootstrap --variant=minbase \
    "$suite" "$root" "$mirror" >/dev/null || refuse "debootstrap failed. Delete $root before the next try."
  echo "$suite" | $sudo tee "$root/cqrrs-suite" >/dev/null
}

share_settings() {
  $sudo cp --dereference --remove-destination /etc/resolv.conf /etc/hosts "$root/etc"
  apt-config dump | sed -n -E '/^Acquire::(https?::|Check-|Retries)/p' |
    $sudo tee "$root/etc/apt/apt.conf.d/90host" >/dev/null
}

# This machine's cargo gets the crates, under its own configuration, so the root builds offline.
share_sources() {
  staged=$(mktemp -d)
  trap 'rm -rf "$staged"' EXIT
  sh tools/stage.sh "$staged/cqrrs"
  cargo vendor --quiet --locked --respect-source-config --manifest-path src/rust/Cargo.toml "$staged/crates"
  $sudo rm -rf "$root/incoming"
  $sudo cp -R "$staged" "$root/incoming"
}

[ -f /etc/debian_version ] || refuse "This needs Debian, for apt and debootstrap."
if [ ! -f "$root/cqrrs-suite" ]; then
  [ -z "$(ls -A "$root" 2>/dev/null)" ] || refuse "$root is not a finished test root. Delete it, or give another ROOT."
  create_root
fi
made_for=$(cat "$root/cqrrs-suite")
[ "$made_for" = "$suite" ] || refuse "$root holds $made_for, not $suite. Give another ROOT or SUITE."
share_settings
share_sources
isolated --mount-proc="$root/proc" chroot "$root" \
  env -i HOME=/root PATH=/usr/sbin:/usr/bin LC_ALL=C.UTF-8 ONLY="$ONLY" \
  ${http_proxy:+"http_proxy=$http_proxy"} ${https_proxy:+"https_proxy=$https_proxy"} \
  sh /incoming/cqrrs/tools/test-in-root.sh
