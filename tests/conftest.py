import os
import subprocess
import sys
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent.parent.parent / "shared" / "samples"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def sample():
    """The path of a published sample file. They belong to their authors, so they are not in the repository."""

    def find(name):
        if not (SAMPLES / name).exists():
            pytest.skip(f"the sample {name} is not on this machine")
        return SAMPLES / name

    return find


@pytest.fixture(scope="session")
def forepool():
    """Run the command line, and check its exit status."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "forepool", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    return run
