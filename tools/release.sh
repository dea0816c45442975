#!/bin/sh
# Makes build/cqrrs_<version>.tar.gz, which carries its crates and so installs offline.
set -e
root=$(cd "$(dirname "$0")/.." && pwd)
rm -rf "$root/build/release"
sh "$root/tools/stage.sh" "$root/build/release/cqrrs"
cd "$root/build/release/cqrrs/src/rust"
export LC_ALL=C.UTF-8

cargo vendor --locked --respect-source-config --quiet vendor >/dev/null
Rscript "$root/tools/credits.R" vendor ../../inst/AUTHORS
tar -cf - vendor | xz -9e >vendor.tar.xz
rm -r vendor

cd "$root/build"
R CMD build release/cqrrs
for tarball in cqrrs_*.tar.gz; do
  size=$(wc -c <"$tarball")
  echo "build/$tarball: $size bytes"
  [ "$size" -lt 10000000 ] || { echo "That is over the limit of 10 MB." >&2; exit 1; }
done
