"""A job as Snakemake starts it."""

import gc
import os
import sys
import traceback
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from forepool._errors import InputError
from forepool._files import replacing
from forepool._folder import INCOMPLETE, LOCK, MANIFEST
from forepool._garbage import collecting_seldom
from forepool._receipts import is_cached, snakemake_writer, void_damaged, write_receipt
from forepool._run.job import Job
from forepool._run.old_results import OldResults, notify
from forepool._run.usage import usage_so_far
from forepool._studies.step import load_function

BAD_INPUT, FINISHED = "Bad input: ", "Finished in "


@collecting_seldom()
def run_job(snakemake: Any) -> None:
    """All that it prints goes to its log, and its outputs appear whole or not at all."""
    with Path(snakemake.log[0]).open("w", encoding="utf-8") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())
    out = Path(snakemake.params.out_prefix)
    writer = snakemake_writer(out)
    inside = {file: os.path.relpath(file, out) for file in (*snakemake.input, *snakemake.output)}
    os.chdir(out)
    try:
        run, (name, module, reads) = LOCK.read_bytes(), snakemake.params.step
        load_function(module, name)
        gc.freeze()  # spares the collector, now and at exit, a walk over all that the imports made
        with ExitStack() as stack:
            temporaries = {file: str(stack.enter_context(replacing(Path(inside[file])))) for file in snakemake.output}
            outputs = {key: _renamed(files, temporaries) for key, files in snakemake.output.items()}
            inputs = {key: _renamed(snakemake.input.get(key) or [], inside) for key in reads}
            offered = dict(snakemake.params.items()) | dict(snakemake.wildcards.items())
            Job(name, module, inputs, outputs, offered).run(Path())
            if LOCK.read_bytes() != run:
                sys.exit("This job outlived its run, and another run has the folder now.")
            _remove_old([inside[file] for file in snakemake.output])
            for file, temporary in temporaries.items():
                write_receipt(Path(), inside[file], Path(temporary), writer)
        if MANIFEST in (inside[file] for file in snakemake.output):
            Path(INCOMPLETE).unlink(missing_ok=True)
    except InputError as error:
        sys.exit(f"{BAD_INPUT}{error}")
    except Exception:
        traceback.print_exc()
        damaged = void_damaged(Path(), [inside[file] for file in snakemake.input])
        sys.exit(f"{damaged[0]} is damaged. The same command makes it again." if damaged else 1)
    seconds, megabytes = usage_so_far()
    print(f"{FINISHED}{seconds:.2f} CPU seconds and {megabytes:.0f} MB.")
    gc.freeze()


def _remove_old(outputs: list[str]) -> None:
    """Snakemake has removed all but those that people edit."""
    old, results = OldResults(Path(), ()), [name for name in outputs if not is_cached(name)]
    for path, place in old.to_keep(results).items():
        place.parent.mkdir(parents=True, exist_ok=True)
        path.replace(place)
    notify(old.notices)
    for name in results:
        Path(name).unlink(missing_ok=True)


def _renamed(files: str | list[str], names: dict[str, str]) -> str | list[str]:
    return names[files] if isinstance(files, str) else [names[file] for file in files]
