"""What a dry run would redo, and why, in the user's terms."""

from collections import Counter
from pathlib import Path
from typing import Any

_BY_PARAMETER = {
    "content": "the data changed",
    "input_hashes": "the data changed",
    "code": "the code changed",
    "step": "the code changed",
    "spec": "the model's options changed",
    "options": "the method's options changed",
    "names": "there are other results",
    "settings": "the settings changed",
}


def summary(dag: Any, ours: list[Any], causes: dict[str, str]) -> str:
    """Of the jobs that are `ours`. `causes` are those of the audit, by file."""
    due = set(dag.needrun_jobs()) & set(ours)
    jobs = [job for level in dag.toposorted() for job in sorted(due & set(level), key=_label) if job.output]
    if not jobs:
        return "" if any(dag.needrun_jobs()) else "\nNothing would run: everything is up to date."
    lines = Counter((_label(job), _why(dag, job, causes)) for job in jobs)
    width = max(len(label) for label, _ in lines)
    rows = (f"  {count:>5}  {label:<{width}}  {why}" for (label, why), count in lines.items())
    return "\n".join(["\nThese jobs would run, and why:", *rows])


def _label(job: Any) -> str:
    wildcards = job.wildcards_dict
    return f"{job.rule.name} {wildcards.get('model', wildcards.get('method', ''))}".strip()


def _why(dag: Any, job: Any, causes: dict[str, str]) -> str:
    record, reason = dag.workflow.persistence.metadata(job.output[0]), dag.reason(job)
    found = [causes[file] for file in job.output if file in causes]
    if record is None:
        return "there is no record of it" if Path(job.output[0]).exists() else "it is new"
    changed = [name for name, value in job.params.items() if repr(value) not in record.params]
    if found or changed:
        phrases = found or [_BY_PARAMETER.get(name, f"the setting {name} changed") for name in changed]
        return "; ".join(dict.fromkeys(phrases))
    if before := {one.rule.name for one, files in dag.dependencies[job].items() if files & reason.updated_input_run}:
        return f"it follows {', '.join(sorted(before))}"
    if reason.updated_input or reason.input_changed:
        return "its inputs changed"
    return "its output is missing" if reason.missing_output else "it did not finish, or is forced"
