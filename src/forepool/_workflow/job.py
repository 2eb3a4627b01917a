"""The frame around every job script."""

import gc
import os
import resource
import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from forepool._errors import InputError
from forepool._files import replacing
from forepool._workflow.folder import LOCK
from forepool._workflow.receipts import void_damaged, write_receipt

BAD_INPUT, FINISHED = "Bad input: ", "Finished in "


@contextmanager
def job(snakemake: Any) -> Iterator[SimpleNamespace]:
    """Send all output to the job's log, and yield the outputs by name: they appear whole or not at all."""
    gc.freeze()  # spares the collector, now and at exit, a walk over all that the imports made
    with Path(snakemake.log[0]).open("w", encoding="utf-8") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())
    try:
        run = LOCK.read_bytes()
        with ExitStack() as stack:
            temporaries = {name: stack.enter_context(replacing(Path(name))) for name in snakemake.output}
            yield SimpleNamespace(
                **{
                    key: temporaries[names] if isinstance(names, str) else [temporaries[name] for name in names]
                    for key, names in snakemake.output.items()
                }
            )
            if LOCK.read_bytes() != run:
                sys.exit("This job outlived its run, and another run has the folder now.")
            for name, temporary in temporaries.items():
                write_receipt(Path(), name, temporary)
    except InputError as error:
        sys.exit(f"{BAD_INPUT}{error}")
    except Exception:
        traceback.print_exc()
        damaged = void_damaged(Path(), list(snakemake.input))
        sys.exit(f"{damaged[0]} is damaged. The same command makes it again." if damaged else 1)
    seconds, megabytes = usage_so_far()
    print(f"{FINISHED}{seconds:.2f} CPU seconds and {megabytes:.0f} MB.")
    gc.freeze()


def usage_so_far() -> tuple[float, float]:
    """This process's CPU seconds, and its peak memory in megabytes."""
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
