# Build the wheel, install it outside the checkout with no extras, and run a first review from it.
set -euo pipefail
uv="$PWD/.venv/bin/uv"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

"$uv" build --quiet --out-dir "$folder/dist"
"$uv" venv --quiet --python .venv/bin/python "$folder/venv"
"$uv" pip install --quiet --python "$folder/venv/bin/python" --compile-bytecode -r requirements.lock
"$uv" pip install --quiet --python "$folder/venv/bin/python" "$folder"/dist/*.whl

cd "$folder"
venv/bin/python - dist/*.whl <<'PYTHON'
import sys, zipfile
tops = {name.split("/")[0].split("-")[0] for name in zipfile.ZipFile(sys.argv[1]).namelist()}
assert tops == {"econlife"}, f"the wheel claims {tops}"
PYTHON
venv/bin/econlife papers > /dev/null
venv/bin/econlife init first --assets 60
env -u PREFECT_API_URL PREFECT_HOME="$folder/prefect" venv/bin/econlife run first/study.toml --out results --workbook
test -s results/latest/recommendations.parquet
test -s results/latest/report.html
