"""What this process has cost."""

import sys


def usage_so_far() -> tuple[float, float]:
    """Its CPU seconds, and its peak memory in megabytes."""
    import resource  # Windows lacks it, and only Snakemake's runs ask

    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
