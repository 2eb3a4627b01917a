"""What the terminal says once a run is done."""

from forepool._folder import INCOMPLETE, REPLACED, own_manifest
from forepool._run.graph import Graph


def closing_lines(graph: Graph) -> list[str]:
    """The study's findings, and where its files are."""
    study, out = graph.study, graph.study.settings.out
    shown = {"Earlier runs' other results": str(REPLACED), **study.shown, "Not all results are this run's": INCOMPLETE}
    files = [f"{label}: {out / name}" for label, name in shown.items() if (out / name).exists()]
    return [*(study.closing_lines() if _is_complete(graph) else []), *files]


def _is_complete(graph: Graph) -> bool:
    """A run up to some target leaves the other results as they were. The manifest is written last."""
    out = graph.study.settings.out
    manifest = own_manifest(out) or {}
    params = graph.steps["write_manifest"].params
    is_current = all(manifest.get(key) == params[key] for key in ("settings", "input_hashes"))
    return is_current and all((out / name).exists() for name in graph.paths())
