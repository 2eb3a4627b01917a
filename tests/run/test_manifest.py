import hashlib
from importlib.metadata import version

import pytest

from forepool._run.bundle import ROOT
from forepool._run.configure import configure
from forepool._run.manifest import origin_of_results
from forepool._run.provenance import pretrained_revisions


def manifest(*changes):
    settings = configure("quick", None, list(changes), None)
    return origin_of_results(settings.resolved(), {}, list(map(settings.model_spec, settings.models)))


def chronos(**options):
    return [{"module": "forepool._models.panel.chronos", "attribute": "Chronos", "options": options}]


def test_it_has_the_libraries_of_the_built_in_models_and_no_others():
    versions = manifest()["versions"]
    assert all(versions[name] == version(name) for name in ("scipy", "statsmodels", "lightgbm", "holidays", "llvmlite"))
    assert not {"torch", "pytest", "openpyxl"} & set(versions)


def test_it_follows_the_users_code_to_its_files_and_libraries(tmp_path):
    files = {
        "mine.py": "import json, helper_of_mine\ndef last(y, horizon): ...",
        "helper_of_mine.py": "import openpyxl",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    found = manifest(f"models=[SES,{tmp_path / 'mine.py'}:last]")
    assert all(found["versions"][name] == version(name) for name in ("openpyxl", "et-xmlfile"))
    assert found["code_hashes"] == {
        str(tmp_path / name): hashlib.sha256(text.encode()).hexdigest() for name, text in files.items()
    }


@pytest.mark.parametrize("change", ["methods={}:inverse_mse", "strategies={}:least_errors"])
def test_it_has_the_files_of_methods_and_strategies(change):
    file = ROOT / "tests" / "own_functions.py"
    assert list(manifest(change.format(file))["code_hashes"]) == [str(file)]


def test_a_pretrained_folders_revision_follows_its_weights(tmp_path):
    revisions = []
    for weights in ("old", "new", "old"):
        (tmp_path / "model.safetensors").write_text(weights)
        revisions.append(pretrained_revisions(chronos(path=str(tmp_path)))[str(tmp_path)])
    assert revisions[0] == revisions[2] != revisions[1]


@pytest.mark.extra("huggingface_hub")
def test_a_hub_models_revision_is_the_commit_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    cached, commit = tmp_path / "models--amazon--chronos-2", "c0ffee" + "0" * 34
    for name, text in {"refs/main": commit, f"snapshots/{commit}/config.json": "{}"}.items():
        (cached / name).parent.mkdir(parents=True)
        (cached / name).write_text(text)
    assert pretrained_revisions(chronos() + chronos(path="a/b")) == {"amazon/chronos-2": commit, "a/b": None}
