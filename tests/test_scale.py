"""What keeps memory flat gives the results of the plain way."""

import numpy as np
import pandas as pd
import pytest
from examples import long_table

from forepool._backtest.rolling import Fits
from forepool._data import pieces, sources, text_file
from forepool._data.options import ReadOptions
from forepool._data.read import read_series
from forepool._errors import InputError
from forepool._evaluate import mcs
from forepool._evaluate.compare import compare
from forepool._run.needs import Needs
from forepool._run.plan import Plan
from forepool._run.shards import entry, lay_out_shards
from forepool._run.store import load, save
from forepool._studies.registry import study_of, validate
from forepool._studies.shared.intake import Facts
from forepool._studies.subsets.size_groups import size_groups, sizes_in
from forepool._studies.subsets.stored_losses import read_losses, side_by_side

MCS = {"draws": 20_000, "block_length": 15, "seed": 1}


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_CELLS", 3000)
    monkeypatch.setattr(text_file, "_BLOCK", 10_000)
    monkeypatch.setattr(sources, "_BLOCK_CELLS", 1000)


def as_values(series):
    return sorted((one.id, one.domain, one.role, one.ds.tolist(), repr(one.y.tolist())) for one in series)


WRITERS = {
    "by series": lambda table, path: table.to_csv(path, index=False),
    "shuffled": lambda table, path: table.sample(frac=1, random_state=0).to_csv(path, index=False),
    "european": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y"),
    "no dates": lambda table, path: table.drop(columns="ds").to_csv(path, index=False),
    "parquet": lambda table, path: table.to_parquet(path),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_pieces_hold_the_series_of_the_whole_file(small_pieces, tmp_path, kind):
    table = long_table(count=60)
    table.loc[[50, 700], "y"] = np.nan
    WRITERS[kind](table, tmp_path / "file")
    whole, found = (
        read_series(tmp_path / "file", ReadOptions()),
        list(pieces.read_in_pieces(tmp_path / "file", ReadOptions())),
    )
    assert len(found) > 2
    assert as_values(one for panel in found for one in panel.series) == as_values(whole.series)
    assert {(panel.season_length, *panel.notes) for panel in found} == {(4, *whole.notes)}


def test_evidence_in_one_piece_settles_the_reading_of_all(small_pieces, tmp_path):
    table = long_table(count=60).assign(y="1,234")  # alone, beside semicolons, a decimal comma
    table.loc[0, "y"] = "1,234.5"
    table.to_csv(tmp_path / "file", index=False, sep=";")
    (panel,) = pieces.read_in_pieces(tmp_path / "file", ReadOptions())
    assert panel.series[-1].y[0] == 1234


def test_a_fault_in_a_piece_names_its_line(small_pieces, tmp_path):
    table = long_table(count=60).astype({"y": str})
    table.loc[2000, "y"] = "oops"
    table.to_csv(tmp_path / "file", index=False)
    with pytest.raises(InputError, match="line 2002: 'oops'"):
        pieces.read_in_pieces(tmp_path / "file", ReadOptions())


def test_filters_count_over_all_pieces(request, tmp_path):
    table = long_table(count=60).drop(columns="role")
    table.loc[table["unique_id"] < "005", "domain"] = "few"
    table.to_csv(tmp_path / "file", index=False)
    data = {"file": tmp_path / "file", "min_domain_size": 20, "sample": 30}
    settings = validate({"data": data, "windows": {"train": 8, "select": 3, "test": 4}})
    whole = study_of(settings).load()
    request.getfixturevalue("small_pieces")
    assert len(whole.records) == 30
    assert as_values(study_of(settings).load().records) == as_values(whole.records)


def test_stored_losses_are_in_the_order_of_series_and_time(tmp_path):
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(generator.random((40, 3)), index=np.repeat(list("abcdefgh"), 5))
    paths = [tmp_path / f"{shard}.npz" for shard in range(3)]
    for path, ids in zip(paths, ("hcb", "", "adefg"), strict=True):
        part = frame.loc[list(ids)]
        np.savez(path, ids=part.index.to_numpy(str), first=part[0], rest=part[[1, 2]])
    paths = [np.load(path) for path in paths]
    losses = side_by_side([read_losses(paths, ["rest"])[:, [1]], read_losses(paths, ["first", "rest"])])
    expected = frame[[2, 0, 1, 2]].to_numpy()
    np.testing.assert_array_equal(losses[7:99], expected[7:])
    assert compare(losses, list("wxyz"), "name", **MCS) == compare(expected.copy(), list("wxyz"), "name", **MCS)


def test_the_normal_limit_gives_the_bootstraps_p_values(monkeypatch):
    shocks = np.random.default_rng(0).standard_t(5, size=(6004, 4))
    losses = np.abs(sum(shocks[lag : lag + 6000] for lag in range(5))) + np.array([0, 0.03, 0.08, 0.12])
    drawn = mcs.mcs_p_values(losses, **MCS)
    monkeypatch.setattr(mcs, "_MOST_BLOCKS", 10)
    monkeypatch.setattr(mcs, "_ROWS", 1000)
    assert ((drawn > 0.02) & (drawn < 0.9)).any()
    np.testing.assert_allclose(mcs.mcs_p_values(losses, **MCS), drawn, atol=0.015)  # three standard errors


class Record:
    def __init__(self, number):
        self.id, self.y = str(number), np.zeros(56)


def test_automatic_shards_grow_with_the_data_but_not_for_one_more_series():
    def count(series, earlier=None):
        return lay_out_shards([entry(Record(number)) for number in range(series)], "auto", earlier)[0]

    assert [count(10), count(2000), count(8000), count(8001)] == [1, 2, 4, 5]
    assert [count(8001, earlier=4), count(20_000, earlier=4)] == [4, 10]


@pytest.mark.parametrize(("observations", "jobs"), [(0, 1), (5000, 1), (300_000, 3), (10**7, 10)])
def test_the_sizes_share_jobs_by_their_work_and_each_is_in_one(observations, jobs):
    groups = size_groups(11, observations, is_finest=False)
    assert len(groups) == jobs
    assert [k for group in groups for k in sizes_in(group)] == list(range(2, 12))


def needs_of(shards, series_each, **settings):
    sizes = {str(shard): [series_each, 54 * series_each, 5400 * series_each] for shard in range(shards)}
    return Needs(study_of(validate(settings)), Plan({}, shards, dict.fromkeys(sizes, ""), sizes, Facts(), "", (1, 200)))


@pytest.mark.parametrize("work", ["fit", "sweep", "copy", "choose"])
def test_resources_follow_the_input_and_grow_on_a_retry(work):
    wildcards = {"shard": "0", "model": "ETS"} if work == "fit" else {"shard": "0"}
    for resource in ("mem_mb", "runtime"):
        small, large = (needs_of(4, series)(work)[resource] for series in (100, 50_000))
        assert small(wildcards, 1) < large(wildcards, 1) < large(wildcards, 2) < large(wildcards, 3)


@pytest.mark.parametrize(("shards", "series_each"), [(1029, 1), (50, 2000), (500, 2000), (5000, 200)])
def test_a_scheduler_gets_a_few_hundred_jobs_at_most(shards, series_each):
    sizes = needs_of(shards, series_each).group_sizes()
    assert 20 < shards / sizes["fit"] + 4 * shards / sizes["sweep"] + 4 * shards / sizes["apply"] <= 300


def test_runs_of_equal_values_are_stored_once_and_come_back_to_the_bit(tmp_path):
    generator, texts = np.random.default_rng(0), np.array(["a long name of a form"] * 900 + ["b"] * 100)
    zeros, gaps = np.repeat([[0.0], [-0.0]], 500, axis=0), np.full((1000, 4), np.nan)
    fits = [Fits(generator.normal(size=(1000, 1)), texts, texts[::-1], gaps, zeros) for _ in range(3)]
    save(path := tmp_path / "fits.npz", fits)
    for one, back in zip(fits, load(path), strict=True):
        for name, array in vars(one).items():
            assert (array.shape, array.tobytes()) == (getattr(back, name).shape, getattr(back, name).tobytes())
    assert path.stat().st_size < 1.3 * sum(one.values.nbytes for one in fits)


@pytest.mark.slow
def test_a_large_forecast_keeps_its_fits_alone_and_still_reruns_no_fit(forepool, tmp_path):
    file, out, generator = tmp_path / "walks.csv", tmp_path / "out", np.random.default_rng(0)
    walks = pd.DataFrame(100 + generator.normal(size=(300, 1100)).cumsum(axis=0)).add_prefix("s")
    walks.melt(var_name="unique_id", value_name="y").to_csv(file, index=False)
    command = ["forecast", file, "--horizon", 50, "--runner", "snakemake", "--out", out, "--set=models=[NAIVE,DRIFT]"]
    forepool(*command)
    assert {path.parent.name for path in out.glob("work/fits/*/*.npz")} == {"NAIVE", "DRIFT"}
    assert not [*out.glob("work/members/*.npz"), *out.glob("work/delivered/*.npz")]
    assert "Nothing would run" in forepool(*command, "--", "--dry-run").stdout
    due = forepool(*command, "--set", "methods=[mean]", "--", "--dry-run").stdout.partition("and why:")[2]
    assert " combine " in due
    assert " forecast " not in due
