#!/bin/sh
# Plants a random sample of errors in the core's inference/ and problem/, one at a time, and lists those that its
# unit tests miss. It works on a copy in build/mutants. SEED chooses the sample, and COUNT its size.
set -e
cd "$(dirname "$0")/.."
work="$(pwd)/build/mutants"
export PATH="$PATH:$work/tool/bin" CARGO_TARGET_DIR="$work/target"
cargo mutants --version >/dev/null 2>&1 || cargo install cargo-mutants --locked --debug --root "$work/tool"

rm -rf "$work/rust"
mkdir -p "$work/rust"
(cd src/rust && cp -R Cargo.toml Cargo.lock core src "$work/rust")
cd "$work/rust"
set -- -p cqrrs-core -f 'core/src/inference/**' -f 'core/src/problem/**' --colors never

cargo mutants "$@" --list | sort -u |
  awk -v seed="${SEED:-1}" 'BEGIN { srand(seed) } { print rand() "\t" $0 }' |
  sort -n | head -n "${COUNT:-60}" | cut -f 2 > ../chosen.txt
pattern=$(sed 's/[][\\.+*?()|{}^$]/\\&/g' ../chosen.txt | paste -s -d '|')

# --re lets every mutant that deletes a field through, so a diff also confines the run to the chosen lines.
cut -d : -f 1,2 ../chosen.txt | sort -u -t : -k 1,1 -k 2,2n | while IFS=: read -r file line; do
  printf -- '--- a/%s\n+++ b/%s\n@@ -%s +%s @@\n-\n+%s\n' "$file" "$file" "$line" "$line" "$(sed -n "${line}p" "$file")"
done > ../chosen.diff

profile=--config=profile.test.package.cqrrs-core
cargo mutants "$@" --re "^($pattern)\$" --in-diff ../chosen.diff --in-place --timeout 60 --output .. \
  -C=--lib -C="$profile.opt-level=0" -C="$profile.debug=false" -- -- inference:: problem::
