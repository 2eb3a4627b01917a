"""Each command of the README and the two short paths, as written. `make test-install` runs this.

forepool is installed from a copy of the checkout, which is then deleted, so that all commands run from the wheel.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parent.parent.parent
BLOCK = re.compile(r"(?:Save this as `(\S+)`:\s+)?^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
README = [text for *_, text in BLOCK.findall((ROOT / "README.md").read_text("utf-8"))]
INSTALL, *JOBS, DEVELOP = README


def shell(script, folder):
    variables = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MAKEFLAGS")}
    variables["PIP_CONSTRAINT"] = (ROOT / "envs" / "requirements.txt").as_uri()
    ended = subprocess.run(["bash", "-ec", script], cwd=folder, env=variables, capture_output=True, text=True)
    assert ended.returncode == 0, script + ended.stdout + ended.stderr
    return ended.stdout


def clone_into(folder):
    shutil.copytree(ROOT, folder, symlinks=True, ignore=shutil.ignore_patterns(".*", "results", "__pycache__"))
    return folder


@pytest.fixture(scope="module")
def activate(tmp_path_factory):
    clone = clone_into(tmp_path_factory.mktemp("install") / "clone")
    shell(INSTALL, clone)
    for path in set(clone.iterdir()) - {clone / ".venv"}:
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    return f"source '{clone}/.venv/bin/activate'\n"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    return tmp_path


def assert_named_files_exist(page, folder):
    names = re.findall(r"`((?:results|combined|study)/[\w/]+\.\w+)`", page)
    assert [name for name in names if not (folder / name).is_file()] == []


def test_the_readme_runs_all_three_jobs(activate, folder):
    assert "site-packages" in shell(activate + "python -c 'import forepool._run.bundle as b; print(b.ROOT)'", folder)
    for script in JOBS:
        shell(activate + script, folder)
    assert_named_files_exist((ROOT / "README.md").read_text("utf-8"), folder)
    assert pd.read_csv(folder / "results/forecasts.csv")["forecast"].notna().sum() == 4 * 12
    assert pd.read_csv(folder / "combined/forecasts.csv")["q-50"].notna().all()
    assert pd.read_csv(folder / "study/tables/models.csv")["mase"].notna().sum() == 11


@pytest.mark.parametrize(
    ("name", "last_result"),
    [("analysts.md", "order/totals.csv"), ("researchers.md", "results/tables/strategies_softmin.tex")],
)
def test_a_short_path(activate, folder, name, last_result):
    page = (ROOT / "docs" / name).read_text("utf-8")
    blocks = BLOCK.findall(page)
    assert 2 * len(blocks) == page.count("```")
    for file, language, text in blocks:
        if file:
            (folder / file).write_text(text, "utf-8")
        else:
            shell(activate + (text if language == "sh" else f"python - <<'END'\n{text}END"), folder)
    assert_named_files_exist(page, folder)
    assert (folder / last_result).is_file()


def test_the_readmes_make_targets(tmp_path):
    """`make test` is only planned, since CI has just run it."""
    clone = clone_into(tmp_path / "clone")
    assert "pytest" in shell(DEVELOP.replace("make test", "make --dry-run test"), clone)
    assert (clone / "results" / "report.html").is_file()
