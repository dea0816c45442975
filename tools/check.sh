#!/bin/sh
# R CMD build and R CMD check in build/check. Any error, warning or failed test fails the run.
set -e
root=$(cd "$(dirname "$0")/.." && pwd)
rm -rf "$root/build/check"
mkdir -p "$root/build/check"
cd "$root/build/check"
export LC_ALL=C.UTF-8
# As on CRAN, the files under tests/testthat may use only the packages that DESCRIPTION names.
export _R_CHECK_PACKAGES_USED_IN_TESTS_USE_SUBDIRS_=true

sh "$root/tools/stage.sh" cqrrs
R CMD build cqrrs
# .Rbuildignore must let the index of the vignettes through.
tar -tzf cqrrs_*.tar.gz cqrrs/build/vignette.rds
status=0
# The build has just run the vignettes.
NOT_CRAN=true R CMD check --no-manual --no-vignettes cqrrs_*.tar.gz || status=$?
cat cqrrs.Rcheck/tests/testthat.Rout* | sed -n '/^> test_check/,$p'
[ "$status" = 0 ] && ! grep '^Status:.*WARNING' cqrrs.Rcheck/00check.log
