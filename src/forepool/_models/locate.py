"""Finds the code of a user's model: `package.module:name`, `package.module.name` or `file.py:name`."""

import sys
from functools import cache
from importlib import import_module, machinery, util
from pathlib import Path
from typing import Any

from forepool._errors import InputError


def is_import_path(name: str) -> bool:
    return ":" in name or "." in name


def split_path(path: str) -> tuple[str, str]:
    module, _, attribute = path.rpartition(":" if ":" in path else ".")
    return module, attribute


def anchored(path: str) -> str:
    """A path that holds from any folder. Jobs do not run in the user's."""
    module, attribute = split_path(path)
    local = Path(module if module.endswith(".py") else f"{module.replace('.', '/')}.py").expanduser()
    return f"{local.absolute()}:{attribute}" if local.is_file() else path


def source_file(path: str) -> Path:
    module = split_path(path)[0]
    return Path(module if module.endswith(".py") else str(_load_module(module).__file__))


def load(path: str) -> Any:
    module, attribute = split_path(path)
    try:
        return getattr(_load_module(module), attribute)
    except ModuleNotFoundError as error:
        package = (error.name or module).partition(".")[0]
        raise InputError(f"{path} needs the package {package}. Install it with: pip install {package}") from None
    except Exception as error:  # the user's file may raise anything
        raise InputError(f"cannot load {path}: {type(error).__name__}: {error}") from None


@cache
def _load_module(module: str) -> Any:
    if not module.endswith(".py"):
        return import_module(module)
    sys.path.append(str(Path(module).parent))  # for its own imports
    name = f"forepool_user_{Path(module).stem}"
    loader = machinery.SourceFileLoader(name, module)
    sys.modules[name] = loaded = util.module_from_spec(machinery.ModuleSpec(name, loader, origin=module))
    loaded.__file__ = module
    exec(compile(Path(module).read_bytes(), module, "exec"), vars(loaded))  # never from stale bytecode
    return loaded
