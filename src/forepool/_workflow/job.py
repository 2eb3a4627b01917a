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
from forepool._workflow.store import replacing

BAD_INPUT = "Bad input: "


@contextmanager
def job(snakemake: Any) -> Iterator[SimpleNamespace]:
    """Send all output to the job's log, and yield the outputs by name: they appear whole or not at all."""
    gc.freeze()  # spares the collector, now and at exit, a walk over all that the imports made
    with Path(snakemake.log[0]).open("w", encoding="utf-8") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())
    try:
        with ExitStack() as stack:

            def temporary(path: str | list[str]) -> Any:
                if isinstance(path, str):
                    return stack.enter_context(replacing(Path(path)))
                return [temporary(one) for one in path]

            yield SimpleNamespace(**{name: temporary(path) for name, path in snakemake.output.items()})
    except InputError as error:
        sys.exit(f"{BAD_INPUT}{error}")
    except Exception:
        traceback.print_exc()
        sys.exit(1)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"Finished in {usage.ru_utime + usage.ru_stime:.2f} CPU seconds and {megabytes:.0f} MB.")
    gc.freeze()
