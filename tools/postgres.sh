#!/bin/sh
# postgres.sh COMMAND...: runs the command beside a new PostgreSQL server, which listens only on a socket in a private
# folder. The command finds that folder in CQRRS_POSTGRES. The server and its data are gone afterwards.
set -e

# Debian keeps the server's programs off the path.
for folder in /usr/lib/postgresql/*/bin; do
  [ ! -d "$folder" ] || PATH="$folder:$PATH"
done
[ "$1" != --version ] || exec initdb --version

home=$(mktemp -d /tmp/cqrrs-postgres.XXXXXX)
# The server refuses to run as root.
owner=""
if [ "$(id -u)" = 0 ]; then
  chown nobody "$home"
  owner="setpriv --reuid=nobody --regid=$(id -g nobody) --clear-groups"
fi
server() { (cd "$home" && $owner "$@" -D "$home/data" >/dev/null); }
trap 'server pg_ctl stop -m immediate || true; rm -rf "$home"' EXIT
trap 'exit 1' HUP INT TERM

server initdb --username=owner --auth=trust --encoding=UTF8 --locale=C --no-sync
server pg_ctl start -w -l "$home/log" -o "-c listen_addresses='' -k $home -p 5432 -c fsync=off -c jit=off"
CQRRS_POSTGRES="$home" "$@"
