import os
import subprocess
import sys
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent.parent.parent / "shared" / "samples"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests that are marked slow")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow"):
        pytest.skip("are slow, and `make test-slow` runs them: kills, reruns, limits and whole studies")
    for marker in item.iter_markers("extra"):
        if not find_spec(marker.args[0]):
            pytest.skip(f"need optional extras, and `make test-extras` runs them: {marker.args[0]}")


def pytest_unconfigure(config):
    """The last lines: how many tests were skipped, and what would run them. A reason reads `remedy: detail`."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if not reporter or not reporter.stats or hasattr(config, "workerinput"):
        return
    reasons = [str(report.longrepr[-1]).removeprefix("Skipped: ") for report in reporter.stats.get("skipped", [])]
    reporter.write_line(f"Skipped tests: {len(reasons)}")
    for remedy, count in Counter(reason.partition(": ")[0] for reason in reasons).most_common():
        details = sorted({reason.partition(": ")[2] for reason in reasons if reason.startswith(f"{remedy}: ")})
        reporter.write_line(f"  {count} {remedy}" + f" ({', '.join(details)})" * bool(details))


@pytest.fixture(scope="session")
def sample():
    """The path of a published sample file. They belong to their authors, so they are not in the repository."""

    def find(name):
        if not (SAMPLES / name).exists():
            pytest.skip(f"need published samples in {SAMPLES}, which docs/papers.md lists: {name}")
        return SAMPLES / name

    return find


@pytest.fixture(scope="session")
def rsv_hub():
    if not (hub := SAMPLES.with_name("combining") / "rsv-hub").is_dir():
        pytest.skip(f"need a copy of the CDC's RSV hub in {hub}: rsv-hub")
    return hub


@pytest.fixture(scope="session")
def forepool():
    """Run the command line, and check its exit status."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "forepool", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    return run
