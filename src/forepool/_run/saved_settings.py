"""`settings.yaml`: what it takes to run an output folder again.

It is no job's output. Snakemake removes those before their job, and a run may be reading its settings from this file.
"""

from collections.abc import Sequence
from pathlib import Path

import yaml

from forepool._errors import InputError
from forepool._files import replacing
from forepool._folder import SETTINGS
from forepool._receipts import state_of, write_receipt
from forepool._run.configure import FRAME, SAVED, assign, configure, is_saved
from forepool._run.old_results import notify, place_aside
from forepool._run.portable_paths import map_texts, to_here
from forepool._studies.registry import STUDIES
from forepool._studies.settings import Settings

_HEAD = f"""{SAVED}
# To repeat it: forepool run --config {SETTINGS} --out DIR
# <here> is the folder of this file. Other relative paths start at the working folder.
"""
_NO_FILE = (
    f"# {FRAME} was given in Python, and is not kept. Save it as a file, and put that file's path in its place.\n"
)


def save_settings(out: Path, settings: Settings, frames: Sequence[str] = (), staged: Path | None = None) -> None:
    """`frames` are the keys of the inputs that were data frames. What a user wrote there is never lost.

    With `staged`, the file is written in that folder, from which it will move in with the results.
    """
    file, text, state = out / SETTINGS, _as_text(settings, out, frames), state_of(out, SETTINGS)
    if state == "foreign" and not is_saved(file):  # a copy of a folder may lack the receipts
        notify([f"{SETTINGS} is not forepool's, and is left as it is. This run's settings are in manifest.json."])
        return
    if state in ("changed", "foreign"):
        if _says(file, text):
            return
        if not staged:
            kept = file.rename(place_aside(file))
            notify([f"{SETTINGS} has other settings than this run, and is kept as {kept.name}."])
    with replacing((staged or out) / SETTINGS) as temporary:
        temporary.write_text(text, encoding="utf-8")
        write_receipt(staged or out, SETTINGS, temporary)


def _as_text(settings: Settings, out: Path, frames: Sequence[str] = ()) -> str:
    """With the defaults too, as a later release may have others. Other studies' keys are left out unless changed."""
    own, fields = STUDIES[settings.study].settings_type.model_fields, type(settings).model_fields
    values = {
        key: value
        for key, value in settings.resolved().items()
        if key in own or getattr(settings, key) != fields[key].default
    }
    values = map_texts(values, lambda text: to_here(text, out))
    for key in frames:
        assign(values, key, FRAME)
    return _HEAD + _NO_FILE * bool(frames) + yaml.safe_dump(values, sort_keys=False, allow_unicode=True, width=120)


def _says(file: Path, text: str) -> bool:
    """Whether it has the same settings, whatever its comments and layout."""
    try:
        return _as_text(configure(str(file), None, [], None), file.parent) == text
    except InputError:
        return False
