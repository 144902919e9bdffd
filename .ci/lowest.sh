# Install the lowest versions that pyproject.toml allows, and run the review on them in each of its three ways.
set -euo pipefail
uv="$PWD/.venv/bin/uv"
folder=$(mktemp -d)
serve=
trap '[ -z "$serve" ] || { kill "$serve"; wait "$serve"; } || true; rm -rf "$folder"' EXIT

"$uv" venv --quiet --python .venv/bin/python "$folder/venv"
install=("$uv" pip install --quiet --python "$folder/venv/bin/python" --compile-bytecode)
"${install[@]}" --resolution lowest-direct -r pyproject.toml --extra sql --extra postgres --extra dask
"${install[@]}" --no-deps --editable .

cd "$folder"
unset PREFECT_API_URL
export PREFECT_HOME="$folder/prefect"
venv/bin/python -c "import prefect_dask, psycopg"
venv/bin/econlife init first --assets 60
venv/bin/econlife run first/study.toml --out direct --workbook --direct
venv/bin/econlife run first/study.toml --out flow
venv/bin/econlife status --out direct
venv/bin/econlife status --out flow

# A scheduled run takes today as as_of unless told, and the starter's history does not reach to today.
as_of=$(sed -n 's/^as_of *= *\([0-9-]*\).*/\1/p' first/study.toml)
port=$(venv/bin/python -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
venv/bin/econlife serve first/study.toml --out served --cron "* * * * *" --port "$port" --set "study.as_of=$as_of" &
serve=$!
for _ in $(seq 300); do
  [ ! -e served/latest ] && kill -0 "$serve" || break
  sleep 1
done
test -s served/latest/recommendations.parquet
