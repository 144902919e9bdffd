#!/usr/bin/env bash
# Review the example, load it into Superset, and serve that on loopback. `make dashboard` runs it.
# Arguments: a folder for Superset's state, and the port.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$1"
export SUPERSET_HOME=$(cd "$1" && pwd) SUPERSET_CONFIG_PATH="$root/configs/superset_demo/superset_config.py"
export SCARF_ANALYTICS=false DO_NOT_TRACK=1
bin="$root/.superset/venv/bin" log="$SUPERSET_HOME/log" database="sqlite:///$SUPERSET_HOME/example.db"
quietly() { "$@" >> "$log" 2>&1 || { tail -n 30 "$log"; exit 1; }; }

if [ ! -e "$SUPERSET_HOME/ready" ]; then
  echo "Reviewing the synthetic example at three quarters' ends"
  for as_of in 2025-06-30 2025-09-30 2025-12-31; do
    quietly "$root/.venv/bin/econlife" run "$root/configs/example.toml" --direct --out "$SUPERSET_HOME/results" \
      --set "study.as_of=$as_of" --set "output.url=$database"
  done

  echo "Setting up Superset, which takes a minute or two"
  rm -rf "$SUPERSET_HOME/superset.db" "$SUPERSET_HOME/bundle"
  for name in secret password; do
    (umask 077 && "$bin/python" -c 'import secrets; print(secrets.token_hex(16), end="")' > "$SUPERSET_HOME/$name")
  done
  quietly "$bin/superset" db upgrade
  quietly "$bin/superset" fab create-admin --username admin --password "$(cat "$SUPERSET_HOME/password")" \
    --firstname Example --lastname Admin --email admin@example.invalid
  quietly "$bin/superset" init
  cp -r "$root/configs/superset" "$SUPERSET_HOME/bundle"
  { grep -v '^sqlalchemy_uri:' "$root/configs/superset/databases/econlife.yaml"; echo "sqlalchemy_uri: '$database'"; } \
    > "$SUPERSET_HOME/bundle/databases/econlife.yaml"
  "$bin/python" -m zipfile --create "$SUPERSET_HOME/bundle.zip" "$SUPERSET_HOME/bundle"
  quietly "$bin/superset" import-dashboards --path "$SUPERSET_HOME/bundle.zip" --username admin
  touch "$SUPERSET_HOME/ready"
fi

echo "Open http://127.0.0.1:$2/superset/dashboard/econlife/ as admin, with the password $(cat "$SUPERSET_HOME/password")"
echo "Ctrl-C stops it. Its log is $log"
exec "$bin/gunicorn" --bind "127.0.0.1:$2" --threads 6 --timeout 120 'superset.app:create_app()' >> "$log" 2>&1
