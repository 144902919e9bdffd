# Sourced by .ci/run: starts a PostgreSQL on loopback for the tests, and defines stop_postgres.
postgres_bin=$(dirname "$(ls -v /usr/lib/postgresql/*/bin/initdb | tail -n 1)")
postgres_dir=$(mktemp -d -p /tmp)  # the postgres user must be able to reach it
postgres_port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
export ECONLIFE_TEST_POSTGRES_PASSWORD="p@ss/$RANDOM$RANDOM"
export ECONLIFE_TEST_POSTGRES_URL="postgresql://econlife@127.0.0.1:$postgres_port/postgres"
echo "$ECONLIFE_TEST_POSTGRES_PASSWORD" > "$postgres_dir/password"

# PostgreSQL refuses to run as root.
as_owner=()
if [ "$(id -u)" = 0 ]; then
  chown -R postgres "$postgres_dir"
  as_owner=(runuser -u postgres --)
fi
postgres_tool() { (cd "$postgres_dir" && "${as_owner[@]}" "$postgres_bin/$1" -D "$postgres_dir/data" "${@:2}" > /dev/null); }
stop_postgres() { postgres_tool pg_ctl stop -m fast; rm -rf "$postgres_dir"; }

postgres_tool initdb --no-locale -E UTF8 -U econlife -A scram-sha-256 --pwfile "$postgres_dir/password"
postgres_tool pg_ctl start -w -l "$postgres_dir/log" -o "-h 127.0.0.1 -p $postgres_port -k $postgres_dir"
