#!/bin/sh
# Tests the build scripts under the conditions that Windows gives them.
set -e
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sh "$(dirname "$0")/stage.sh" "$work/source"
cd "$work"

fail() {
  echo "test-build.sh: $*" >&2
  exit 1
}

git -C source init -q
git -C source add .
git -C source -c core.autocrlf=true checkout-index --all --prefix="$work/clone/"
cd clone
! grep -l "$(printf '\r')" configure* cleanup* src/Makevars* tools/*.sh || fail "core.autocrlf changes these files"

# R sets HOME to the Documents folder, and Rust lies beside that.
profile="$work/A User"
mkdir -p "$profile/.cargo/bin" "$profile/Documents" "$work/bin"
for tool in cargo rustc; do
  printf '#!/bin/sh\necho %s 9.0.0\n' "$tool" >"$profile/.cargo/bin/$tool"
  chmod +x "$profile/.cargo/bin/$tool"
done
for tool in sh dirname sed awk cat; do
  ln -s "$(command -v "$tool")" "$work/bin"
done
env -i PATH="$work/bin" HOME="$profile/Documents" USERPROFILE="$profile" sh configure.win >/dev/null ||
  fail "cargo is not found under USERPROFILE"

touch src/cqrrs.dll
sh cleanup.win
[ ! -e src/cqrrs.dll ] || fail "cleanup.win leaves the DLL"
