#!/bin/sh
# Runs the database tests on DuckDB, MariaDB and Spark, under an R from conda-forge that later runs reuse.
#   ROOT     the folder of that R and of Spark, by default build/engines (3 GB); delete it to start afresh
#   ENGINES  some of "DuckDB MariaDB Spark"
# MariaDB listens only on a socket in a private folder, and Spark only on this machine. Both end with the tests.
set -e
cd "$(dirname "$0")/../.."
root=$(realpath -m "${ROOT:-build/engines}")
PATH="$root/bin:$PATH:/usr/sbin"

if [ ! -x "$root/bin/Rscript" ]; then
  command -v micromamba >/dev/null || { echo "Install micromamba, from https://mamba.readthedocs.io" >&2; exit 1; }
  micromamba create -y -q -p "$root" -c conda-forge r-base=4.4 r-arrow r-bit64 r-dbplyr r-duckdb r-rmariadb r-rsqlite \
    r-sparklyr r-testthat r-withr pyspark=3.5 openjdk=17
fi
export R_LIBS="$root/tested" R_LIBS_USER="$root/tested" JAVA_HOME="$root/lib/jvm" LC_ALL=C.UTF-8
SPARK_HOME=$("$root/bin/python" -c "import pyspark; print(pyspark.__path__[0])")
export SPARK_HOME

home=$(mktemp -d /tmp/cqrrs-engines.XXXXXX)
server=""
trap '[ -z "$server" ] || { kill "$server"; wait "$server"; } || true; rm -rf "$home"' EXIT
trap 'exit 1' HUP INT TERM

sh tools/stage.sh "$home/cqrrs"
mkdir -p "$R_LIBS"
CARGO_TARGET_DIR="$root/target" R CMD INSTALL --no-docs "$home/cqrrs"

mariadb="--no-defaults --datadir=$home/data --user=$(id -un)"
# shellcheck disable=SC2086 # the options are split on purpose
mariadb-install-db $mariadb --auth-root-authentication-method=normal >/dev/null
# shellcheck disable=SC2086
mariadbd $mariadb --skip-networking --socket="$home/socket" --character-set-server=utf8mb4 2>"$home/log" &
server=$!
until [ -S "$home/socket" ]; do
  kill -0 "$server" || { cat "$home/log" >&2; exit 1; }
  sleep 1
done

CQRRS_ENGINES_HOME="$home" NOT_CRAN=true TESTTHAT_PARALLEL=false Rscript tools/engines/run.R
