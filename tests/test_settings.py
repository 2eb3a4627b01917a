import re
import tomllib
from collections import Counter
from pathlib import Path

import jsonschema
import pytest
import yaml

from forepool._errors import InputError
from forepool._run.bundle import presets
from forepool._run.configure import configure
from forepool._run.shards import shard_of
from forepool._studies.registry import reference_table, schema, study_of

ROOT = Path(__file__).parent.parent


def settings(*changes, config="quick"):
    return configure(config, None, list(changes), None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("windos.test=6", "unknown key 'windos'. Did you mean 'windows'"),
        ("windows.tset=6", "setting windows: unknown key 'tset'. Did you mean 'test'"),
        ("windows.test=0", "setting windows.test: should be greater than or equal to 1, but is 0"),
        ("base_rates.window=7", "setting base_rates.window: should be greater than or equal to 8"),
        ("windows.test=true", "setting windows.test: should be a valid integer"),
        ("models=[ETS,THETTA]", "setting models: unknown model 'THETTA'. Did you mean 'THETA'"),
        ("models=[ETS,ets]", "'ETS' is listed twice"),
        ("models=ETS", "setting models: .* not 1"),
        ("methods=[]", "setting methods: name at least one"),
        ("shards=many", "setting shards: should be a valid integer or should be 'auto' or 'per-series', but is 'many'"),
        ("options.ETS.form=all", "ETS has no option 'form'. Did you mean 'forms'"),
        ("options.ETS.forms=[AXN]", "unknown ETS form 'AXN'"),
        ("data.file=nowhere.csv", "setting data.file: there is no file nowhere.csv"),
        ("models=[ETS", "--set models is not valid YAML"),
        ("seed", "expected KEY=VALUE"),
    ],
)
def test_a_wrong_setting_names_its_key_and_cause(change, message):
    with pytest.raises(InputError, match=message):
        settings(change)


def test_names_match_in_any_case():
    found = settings("Models=[ets, Ses]", "methods=CLS", "WINDOWS.Test=6", "options.ets.Forms=all", config="Quick")
    assert (found.models, found.methods, found.windows.test) == (["ETS", "SES"], ["cls"], 6)
    assert found.options == {"ETS": {"forms": "all"}}


@pytest.mark.parametrize("preset", presets())
def test_presets_are_valid(preset):
    assert settings(config=preset).out == Path("results")


def test_the_settings_reference_is_current():
    assert reference_table() in (ROOT / "config" / "README.md").read_text(encoding="utf-8")


def test_the_papers_filters_leave_its_series():
    series = study_of(settings(config="subsets-m3")).load().series
    domains = Counter(one.domain for one in series)
    assert domains == {"Industry": 333, "Macro": 291, "Micro": 197, "Finance": 118, "Demographic": 90}
    roles = Counter(one.role for one in series)
    assert set(roles) == {"reference", "evaluation"}
    assert roles["reference"] == pytest.approx(206, abs=40)


def test_a_role_depends_on_the_seed_and_the_id_alone():
    def roles(*changes):
        return {(one.id, one.role) for one in study_of(settings(*changes)).load().series}

    assert roles() < roles("data.sample=200")
    assert roles("data.sample=null") != roles("data.sample=null", "seed=2")


def test_no_id_becomes_a_path():
    assert shard_of("../../x y", "per-series").isalnum()


def test_the_schema_follows_the_settings_and_admits_the_presets_alone():
    text = (ROOT / "workflow" / "schemas" / "config.schema.yaml").read_text(encoding="utf-8")
    assert text == schema(), "run `make generated`"
    validator = jsonschema.Draft202012Validator(yaml.safe_load(text))
    for preset in presets().values():
        validator.validate(yaml.load(preset.read_bytes(), _WithoutDates))
    assert not validator.is_valid({"windows": {"trian": 3}})


class _WithoutDates(yaml.SafeLoader):
    """JSON has none."""

    yaml_constructors = yaml.SafeLoader.yaml_constructors | {"tag:yaml.org,2002:timestamp": lambda _, node: node.value}


def test_the_conda_environment_has_the_pinned_dependencies():
    pins = yaml.safe_load((ROOT / "envs" / "forepool.yaml").read_bytes())["dependencies"][-1]["pip"]
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {pin.partition("=")[0].lower() for pin in pins} == {re.split("[<>]", one)[0] for one in wanted}
    assert set(pins) <= set((ROOT / "envs" / "requirements.txt").read_text().splitlines())
