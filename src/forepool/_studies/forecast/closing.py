"""The lines that a forecast ends with in the terminal."""

from pathlib import Path

from forepool._data.series import EXCLUDED
from forepool._data.spreadsheet import printable
from forepool._report.csv_files import CsvFile
from forepool._studies.forecast import verdicts
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.forecast.wording import Wording
from forepool._studies.shared.intake import Facts


def closing_lines(settings: WithForecast, facts: Facts, source: str, words: Wording) -> list[str]:
    def table(name: str) -> CsvFile:
        return CsvFile(Path(settings.out, name))

    count, flagged = sum(facts.roles.values()), sum(1 for _ in table("review.csv"))
    empty = f", {facts.roles[EXCLUDED]:,} of them empty" if EXCLUDED in facts.roles else ""
    what = "series and aggregates" if facts.levels else "series"
    kind = facts.frequency or "with no dates"
    lines = [
        f"Read: {count:,} {what} from {source}{empty}, {kind}. Forecast {words.periods(settings.horizon)} ahead.",
        f"Accuracy: {verdicts.backtest(table('tables/accuracy.csv'), words)}.",
    ]
    if facts.own_members:
        lines.append(f"Own forecasts: {verdicts.own_in_brief(table('tables/value_added.csv'))}.")
    if settings.forecast.previous:
        lines.append(f"Track record: {verdicts.track_record(table('tables/track_summary.csv'), words)}.")
    lines.append(
        f"Review: {verdicts.to_check(flagged, count)}" + (f", in {settings.out / 'review.csv'}" if flagged else ".")
    )
    return list(map(printable, lines))
