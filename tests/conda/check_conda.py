"""The quick study in the environment of envs/forepool.yaml. `make test-conda` runs this."""

import re

from runs import snakemake_log, tables


def test_the_quick_study_gives_the_same_tables_in_the_conda_environment(forepool, tmp_path):
    conda = ["--", "--software-deployment-method", "conda"]
    forepool("run", "--out", tmp_path / "conda", *conda)
    log = snakemake_log(tmp_path / "conda")
    assert log.count("Activating conda environment") >= len(re.findall(r"^\s+log: ", log, re.MULTILINE)) > 0
    assert "Nothing to be done" in forepool("run", "--out", tmp_path / "conda", *conda).stdout
    forepool("run", "--out", tmp_path / "plain")
    assert tables(tmp_path / "conda") == tables(tmp_path / "plain")
