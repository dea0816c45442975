#!/bin/sh
# Runs the examples, vignettes and tests of an earlier release against the cqrrs
# that is first on the library path, and lists what fails:
#
#   sh bench/releases/earlier.sh COMMIT [pattern]
#
# `pattern` selects among the paths of those files. NOT_CRAN=true adds the slow tests.
# Not every failure is a broken promise: tests also call internal functions, quote
# messages, and rely on defaults that NEWS.md lists as changed.
# The releases are 1a7f99d (0.1.0), dc0fabd (0.2.0) and 798ffa8 (0.3.0).
set -eu

commit=${1:?Usage: sh bench/releases/earlier.sh COMMIT [pattern]}
here=$(cd "$(dirname "$0")" && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

git -C "$here/../.." archive --output="$folder/release.tar" "$commit" DESCRIPTION man tests vignettes
tar -xf "$folder/release.tar" -C "$folder"
Rscript -e 'source(commandArgs(TRUE)[3], local = new.env())' "$folder" "${2:-.}" "$here/earlier.R"
