"""Finds out where the user's arguments send Snakemake's jobs."""

import os
from argparse import ArgumentError, ArgumentParser
from contextlib import suppress

from forepool._run.bundle import PROFILES

_OURS = str(PROFILES / "slurm")


def with_executor(arguments: list[str]) -> tuple[str, list[str]]:
    """The executor's name, and the arguments. For SLURM, our profile now fills in what the user's leave open."""
    arguments = [part for one in arguments for part in (one.split("=", 1) if one.startswith("--profile=") else [one])]
    for i in range(1, len(arguments)):
        if arguments[i - 1 : i + 1] == ["--profile", "slurm"] and _executor_of("slurm") != "slurm":
            arguments[i] = _OURS  # the site has none of that name for this executor
    parser = ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--profile", action="append")
    parser.add_argument("--executor", "-e")
    try:
        given = parser.parse_known_args(arguments)[0]
    except ArgumentError:
        return "local", arguments  # Snakemake says what is wrong
    inherited = [name] if (name := os.environ.get("SNAKEMAKE_PROFILE")) and not given.profile else []
    profiles = given.profile or inherited
    executor = given.executor or next(filter(None, map(_executor_of, reversed(profiles))), "local")
    if executor != "slurm" or {_OURS, "none"} & set(profiles):
        return executor, arguments
    return executor, [*(f"--profile={name}" for name in (_OURS, *inherited)), *arguments]


def _executor_of(profile: str) -> str | None:
    from snakemake.cli import get_profile_dir  # slow to import
    from snakemake.profiles import ProfileConfigFileParser

    # Snakemake says what is wrong with a profile that is missing or cannot be read.
    with suppress(Exception), get_profile_dir(profile)[1].open(encoding="utf-8") as file:
        return ProfileConfigFileParser().parse(file).get("executor")
    return None
