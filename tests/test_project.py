"""The layout's rules, and that the docs and the example say what is so."""

import ast
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from pydantic import BaseModel

from econlife.tasks.examples.starter import EXAMPLE_ASSETS, write_data
from econlife.tasks.schema.dictionary import data_dictionary
from econlife.tasks.study import settings

ROOT = Path(__file__).parents[1]


def imports(folder):
    """The libraries, and our own top folders, that a folder's modules import."""
    names = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                package = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
                names.add((*package, *(node.module or "").split("."))[0])
    return names


def test_imports_follow_the_contracts():
    lint_imports = Path(sys.executable).with_name("lint-imports")
    with tempfile.TemporaryDirectory() as folder:  # it must see the checkout under the package's name
        (Path(folder) / "econlife").symlink_to(ROOT)
        done = subprocess.run(
            [lint_imports, "--no-cache", ROOT / "pyproject.toml"],
            cwd=folder,
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stdout


def test_each_folder_imports_only_the_libraries_of_its_job():
    standard = {"collections", "contextlib", "contextvars", "dataclasses", "functools", "re", "typing"}
    assert imports("solvers") <= {"solvers", "numpy", "scipy", "highspy", *standard}
    assert not imports("tasks") & {"flows", "prefect", "econlife"}
    assert not imports("flows") & {"solvers", "numpy", "pandas", "econlife"}


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_data_dictionary_is_current():
    assert page("data-dictionary.md") == data_dictionary(), "run `make docs`"


def test_every_study_key_is_documented():
    sections = [cls for cls in vars(settings).values() if isinstance(cls, type) and issubclass(cls, BaseModel)]
    assert {
        key for cls in sections for key in cls.model_fields if not re.search(rf"[`\[.]{key}\b", page("study-file.md"))
    } == set()


def test_links_between_the_docs_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)


def test_the_examples_data_are_what_init_makes(tmp_path):
    write_data(tmp_path, EXAMPLE_ASSETS, 0)
    for path in tmp_path.iterdir():
        made, kept = (file.read_text().splitlines() for file in (path, ROOT / "data" / "example" / path.name))
        assert made[:20] == kept[:20]
        assert len(made) == len(kept)


def test_the_dashboard_queries_run(example):
    queries = re.findall(r"```sql\n(.*?)```", page("dashboards.md"), re.DOTALL)
    assert len(queries) >= 4
    for query in queries:
        assert duckdb.sql(query.replace("'results/", f"'{example.folder.parents[1]}/")).fetchall()


def test_the_python_examples_print_what_they_say(capsys):
    blocks = [block for block in re.findall(r"```python\n(.*?)```", page("python.md"), re.DOTALL) if "solvers" in block]
    said = re.findall(r"print\(.*  # (.*)", "".join(blocks))
    exec("".join(blocks), {})
    assert capsys.readouterr().out.splitlines() == said != []
