"""Where the workflow's own files are: inside the installed package, or at the root of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent.parent
PROFILES = ROOT / "workflow" / "profiles"


def presets() -> dict[str, Path]:
    files = sorted((ROOT / "config").glob("*.yaml"))
    return {"quick" if file.stem == "config" else file.stem: file for file in files}
