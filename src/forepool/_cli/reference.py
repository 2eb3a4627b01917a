"""docs/commands.md, from the commands' own help."""

import inspect
from typing import Any

from typer.main import get_command

from forepool._cli import app

_HEAD = """# Commands

<!-- `make generated` writes this page from the commands' own help. -->

`forepool COMMAND --help` prints the same, and `forepool --version` the version. A flag with `...` may be repeated.
`--set` changes any [setting](../config/README.md), and what follows `--` goes to [Snakemake](reruns.md).
The exit status is 0, 2 for bad input or settings, and 1 for anything else.
"""


def commands_page() -> str:
    group: Any = get_command(app)
    return "\n".join([_HEAD, *(_section(name, command) for name, command in group.commands.items())])


def _section(name: str, command: Any) -> str:
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    flags = [parameter for parameter in command.params if parameter not in arguments]
    usage = ["forepool", name, *["[FLAGS]"] * bool(flags), *(one.metavar or one.name.upper() for one in arguments)]
    lines = [f"## {name}", "", inspect.cleandoc(command.help), "", "```", " ".join(usage), "```", ""]
    if flags:
        lines += ["| flag | meaning | default |", "| --- | --- | --- |", *map(_row, flags), ""]
    return "\n".join(lines)


def _row(flag: Any) -> str:
    spelling = " ".join(filter(None, [flag.opts[0], flag.metavar, "..." * flag.multiple]))
    meaning, _, default = flag.help.removesuffix("]").partition("  [default: ")
    cells = [f"`{spelling}`", meaning, default or str(flag.default or "")]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
