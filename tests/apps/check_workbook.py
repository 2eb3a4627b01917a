"""A forecast's workbook in LibreOffice. `make test-apps` runs this."""

import subprocess

import numpy as np
import pandas as pd
import pytest
from pages import program

from forepool._data.spreadsheet import original_text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_libreoffice_opens_the_workbook(out, tmp_path):
    profile, as_stored = (
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "44,34,76,1,,0,false,true,false,false,false,-1",
    )
    command = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to"]
    subprocess.run(
        [*command, f"csv:Text - txt - csv (StarCalc):{as_stored}", out / "forecast.xlsx"], cwd=tmp_path, check=True
    )
    assert len(list(tmp_path.glob("forecast-*.csv"))) == 8
    shown = pd.read_csv(tmp_path / "forecast-Forecasts.csv", dtype={"unique_id": str})
    written = pd.read_csv(out / "forecasts.csv", converters={"unique_id": original_text})
    assert list(shown["unique_id"]) == list(written["unique_id"])
    assert list(pd.to_datetime(shown["ds"], format="mixed")) == list(pd.to_datetime(written["ds"]))
    np.testing.assert_allclose(shown.iloc[:, 2:], written.iloc[:, 2:], rtol=1e-12)
