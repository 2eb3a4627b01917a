"""A folder is all old, all new, or says that it is neither, and nobody's work is lost in it."""

import errno
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from examples import long_table
from runs import results, run_here, start, wait_until

import forepool as library
from forepool._folder import INCOMPLETE, READY, REPLACED
from forepool._run.local import LocalRun
from forepool._run.moving_in import move_in

CHEAP = ["models=[NAIVE,DRIFT]", "figures.formats=[svg]", "shards=1"]
OLD, NEW = [*CHEAP, "horizon=2", "forecast.totals=2"], [*CHEAP, "horizon=3"]
# Moves the waiting results in, and is killed just before the move of this number.
KILLED_AT = """
import os, pathlib, signal, sys
from forepool._run.moving_in import move_in
out, left = pathlib.Path(sys.argv[1]), int(sys.argv[2])
def count_down(event, arguments):
    global left
    if event == "os.rename" and (left := left - 1) < 0:
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(count_down)
move_in(out)
"""


def flags(changes):
    return [part for change in changes for part in ("--set", change)]


def visible(out):
    """With the two records."""
    return results(out) | {file.name: file.read_bytes() for file in (*out.glob("*.json"), *out.glob("*.yaml"))}


def block(patch, name, sides=(0, 1)):
    """As Windows does while Excel has the file open."""
    replace = Path.replace

    def unless_open(*paths):
        if any(Path(paths[side]) == name for side in sides):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(*paths)

    patch.setattr(Path, "replace", unless_open)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The folders of two runs, and `waiting`: the old one, with the new results about to move in."""
    folder = tmp_path_factory.mktemp("folders")
    long_table(count=3).to_csv(series := folder / "input.csv", index=False)
    run_here("forecast", folder / "old", *OLD, series=series)
    shutil.copytree(folder / "old", waiting := folder / "waiting")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(PermissionError):
        block(patch, waiting / "forecast.xlsx")
        run_here("forecast", waiting, *NEW, series=series)
    run_here("forecast", folder / "new", *NEW, series=series)
    return folder


@pytest.fixture
def copy_of(made, request):
    """Beside the original, so that it is as far from the input."""
    numbers = count()

    def copy(name, hidden=True):
        ignore = None if hidden else shutil.ignore_patterns(".*")
        return shutil.copytree(
            made / name, made / f"{request.node.name.replace('/', '')}-{next(numbers)}", ignore=ignore
        )

    return copy


@pytest.fixture(scope="module")
def result(made):
    settings = {"models": ["NAIVE", "DRIFT"], "figures.formats": ["svg"]}
    return library.forecast(made / "input.csv", horizon=3, settings=settings)


def edit_workbook(out):
    book = openpyxl.load_workbook(out / "forecast.xlsx")
    book.active["C2"] = 99999
    book.save(out / "forecast.xlsx")
    return (out / "forecast.xlsx").read_bytes()


@pytest.mark.slow
def test_a_kill_at_each_move_mixes_no_runs_and_loses_nothing(made, copy_of):
    old, new = visible(made / "old"), visible(made / "new")
    for move in count():
        out = copy_of("waiting")
        (out / "review.csv").write_bytes(edits := b"my notes")
        status = subprocess.run([sys.executable, "-c", KILLED_AT, out, str(move)], check=False).returncode
        left = visible(out)
        assert edits in (left.pop("review.changed-1.csv", None), left.get("review.csv")), move
        left |= {"review.csv": old["review.csv"]} if left.get("review.csv") == edits else {}
        if left.pop(INCOMPLETE, None) is not None:
            assert left.items() <= old.items() or left.items() <= new.items(), move
        else:
            assert left in (old, new), move
        move_in(out)
        assert visible(out) == new | {"review.changed-1.csv": edits}, move
        assert not move_in(out)
        shutil.rmtree(out)
        if status != -signal.SIGKILL:
            break
    assert (status, move > 2 * len(new)) == (0, True)


def test_any_file_that_is_open_leaves_the_old_folder_and_keeps_the_new_results(made, copy_of):
    old, new, out = visible(made / "old"), visible(made / "new"), copy_of("waiting")
    for name, side in [*((name, 0) for name in old), *((name, 1) for name in new.keys() - old)]:
        with pytest.MonkeyPatch.context() as patch, pytest.raises(PermissionError, match=f"{name}.*Excel.*as it was"):
            block(patch, out / name, [side])
            move_in(out)
        assert (visible(out), visible(out / READY)) == (old, new), name


def test_moves_that_cannot_be_undone_leave_the_folder_marked(made, copy_of, monkeypatch):
    out = copy_of("waiting")
    with monkeypatch.context() as patch, pytest.raises(PermissionError, match="is incomplete"):
        block(patch, out / "report.html", [1])
        move_in(out)
    assert (out / INCOMPLETE).exists()
    move_in(out)
    assert visible(out) == visible(made / "new")


def test_the_same_command_moves_the_waiting_results_in_without_a_job(made, copy_of, monkeypatch):
    monkeypatch.delattr(LocalRun, "run_steps")
    run_here("forecast", out := copy_of("waiting"), *NEW, series=made / "input.csv")
    assert visible(out) == visible(made / "new")


@pytest.mark.parametrize("change", ["other settings", "a file taken out"])
def test_waiting_results_stand_for_no_other_run(made, copy_of, change):
    out, (settings, expected) = copy_of("waiting"), (OLD, "old") if change == "other settings" else (NEW, "new")
    if change == "a file taken out":
        (out / READY / "forecast.xlsx").unlink()
    run_here("forecast", out, *settings, series=made / "input.csv")
    assert visible(out) == visible(made / expected)


def test_what_only_the_last_run_made_leaves_and_the_users_files_stay(made, copy_of):
    out = copy_of("waiting")
    (out / "tables" / "mine.csv").write_text("mine")
    (out / "tables" / "accuracy_of_totals.csv").write_text("edits")
    move_in(out)
    kept = {"tables/mine.csv": b"mine", "tables/accuracy_of_totals.changed-1.csv": b"edits"}
    assert visible(out) == visible(made / "new") | kept
    assert (out / REPLACED / "1" / "totals.csv").read_bytes() == (made / "old" / "totals.csv").read_bytes()


@pytest.mark.filterwarnings("ignore")
def test_another_study_takes_the_folder_but_not_its_own_input(copy_of):
    out = copy_of("new")
    library.combine(out / "base_forecasts.parquet", settings={"figures.formats": ["svg"]}).save(out)
    listed = json.loads((out / "manifest.json").read_bytes())["files"]
    assert set(results(out)) == {*listed, "base_forecasts.parquet"}
    assert (out / REPLACED / "1" / "forecast.xlsx").exists()


def test_a_copy_without_its_hidden_part_still_tells_edits(made, copy_of, result):
    out = copy_of("old", hidden=False)
    edits = {"forecast.changed-1.xlsx": edit_workbook(out), "tables/accuracy.changed-1.csv": b"edits"}
    (out / "tables" / "accuracy.csv").write_bytes(b"edits")
    found = results(result.save(out))
    assert found.keys() == results(made / "new").keys() | edits | {"settings.changed-1.yaml"}
    assert edits.items() <= found.items()


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_copy_from_a_release_without_hashes_keeps_all_that_it_replaces(copy_of, result, is_edited, capsys):
    out = copy_of("old", hidden=False)
    manifest = json.loads((out / "manifest.json").read_bytes())
    del manifest["files"]
    (out / "manifest.json").write_text(json.dumps(manifest))
    (out / "forecasts.csv").write_text("edits")
    edits = [edit_workbook(out)] if is_edited else []
    result.save(out)
    assert [file.read_bytes() for file in out.glob("*.changed-*.xlsx")] == edits
    assert (out / REPLACED / "1" / "forecasts.csv").read_text() == "edits"
    assert [file.parent for file in out.rglob("totals.csv") if "receipts" not in file.parts] == [out / REPLACED / "1"]
    assert capsys.readouterr().err.count(f"kept in {out / REPLACED / '1'}") == 1


def test_a_manifest_leads_to_no_file_outside_its_folder(made, copy_of, result):
    out = copy_of("new", hidden=False)
    (outside := made / "outside.csv").write_text("mine")
    manifest = json.loads((out / "manifest.json").read_bytes())
    manifest["files"] |= {"../outside.csv": "", str(outside): ""}
    (out / "manifest.json").write_text(json.dumps(manifest))
    result.save(out)
    assert outside.read_text() == "mine"


@pytest.mark.parametrize(
    "text", ['{"format_version": 1, "settings": {}, "versions": {}}', "[1]", "[" * 10**5], ids=range(3)
)
def test_another_programs_manifest_vouches_for_nothing(tmp_path, result, text):
    (tmp_path / "manifest.json").write_text(text)
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(library.InputError, match="which forepool did not write"):
        result.save(tmp_path)
    assert visible(tmp_path) == {"manifest.json": text.encode(), "report.html": b"mine"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "hidden"), [("forecasts.csv", False), ("earlier/forecasts-001.csv", True)])
def test_edits_stay_out_of_the_track_record_for_good(tmp_path, name, hidden):
    table, out = long_table(count=2), tmp_path / "out"
    dates, settings = sorted(table["ds"].unique()), {"models": ["NAIVE"], "figures.formats": ["svg"]}

    def forecast(without):
        known = table[table["ds"] <= dates[-1 - without]]
        return library.forecast(known, horizon=1, settings=settings | {"forecast.previous": out, "out": out})

    forecast(3).save(out)
    if name != "forecasts.csv":
        forecast(2).save(out)
    if not hidden:
        shutil.rmtree(out / ".forepool")
    pd.read_csv(out / name, dtype=str).assign(forecast=99999).to_csv(out / name, index=False)
    first = forecast(1)
    assert any("edited" in notice and name in notice for notice in first.notices)
    first.save(out)
    record = pd.read_csv(forecast(0).save(out) / "tables" / "track_record.csv")
    assert record["cutoff"].nunique() == 1 + (name != "forecasts.csv")
    assert 99999 not in set(record["forecast"])


def test_a_write_that_fails_names_the_folder_and_leaves_it_as_it_was(forepool, made, copy_of):
    def no_large_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    out = copy_of("old")
    command = ["forecast", made / "input.csv", "--horizon", 3, *flags(NEW), "--out", out]
    error = forepool(*command, status=1, preexec_fn=no_large_files).stderr.splitlines()[-1]
    assert error.startswith(f"Error: [Errno {errno.EFBIG}] File too large: '{out}")
    assert visible(out) == visible(made / "old")


@pytest.mark.slow
def test_snakemake_marks_the_folder_until_all_results_are_of_one_run(forepool, made, copy_of):
    out = copy_of("old", hidden=False)
    command = [
        "forecast",
        made / "input.csv",
        "--horizon",
        3,
        *flags(NEW),
        "--out",
        out,
        "--cores",
        1,
        "--runner=snakemake",
    ]
    edits = {"forecast.changed-1.xlsx": edit_workbook(out), "settings.changed-1.yaml": visible(out)["settings.yaml"]}
    before = visible(out)
    forepool(*command, "--", "--dry-run")
    assert visible(out) == before
    assert str(out / INCOMPLETE) in forepool(*command, "--", "forecasts.csv").stdout
    forepool(*command)
    assert visible(out) == visible(made / "new") | edits
    assert "Nothing to be done" in forepool(*command).stdout
    assert not (out / INCOMPLETE).exists()


@pytest.mark.slow
def test_snakemake_keeps_edits_made_while_it_runs_and_is_marked_after_a_kill_at_each_result(forepool, made, copy_of):
    out, new = copy_of("old"), visible(made / "new")
    command = [
        "forecast",
        made / "input.csv",
        "--horizon",
        3,
        *flags(NEW),
        "--out",
        out,
        "--cores",
        1,
        "--runner=snakemake",
    ]
    process = start(*command, process_group=0)
    wait_until((out / INCOMPLETE).exists, process)
    wait_until((out / "work" / "series.csv").exists, process)
    edits = {"forecast.changed-1.xlsx": edit_workbook(out)}

    def has_arrived(name):
        try:
            return (out / name).read_bytes() == new[name]
        except FileNotFoundError:
            return False

    # One for each job that writes results, in whichever order they run.
    awaited = {"base_forecasts.parquet", "forecasts.csv", "components.csv", "forecast.xlsx", "report.html"}
    while awaited := {name for name in awaited if not has_arrived(name)}:
        wait_until(lambda awaited=awaited: any(map(has_arrived, awaited)), process)
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        assert (out / INCOMPLETE).exists()
        process = start(*command, process_group=0)
    assert "Done" in process.communicate()[0]
    assert visible(out) == new | edits
