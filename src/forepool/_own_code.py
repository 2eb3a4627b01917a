"""Finds and calls a user's code: `package.module:name`, `package.module.name` or `file.py:name`."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module, machinery, util
from pathlib import Path
from typing import Any

from forepool._errors import InputError


class OwnCodeError(InputError):
    """A user's function failed, or gave what cannot be used."""


@dataclass(frozen=True)
class OwnFunction:
    """It takes two arguments, and then its options."""

    kind: str  # "method" or "strategy"
    source: str | Callable[..., Any]  # an import path, or the function
    options: dict[str, Any]

    @classmethod
    def of(cls, kind: str, options: Mapping[str, Any]) -> "OwnFunction":
        """The option that is called like its kind has its source."""
        return cls(kind, options[kind], {key: value for key, value in options.items() if key != kind})

    def __call__(self, *arguments: Any) -> Any:
        function = self._function
        try:
            return function(*arguments, **self.options)
        except (Exception, SystemExit) as error:  # the user's code may raise anything
            frames = traceback.extract_tb(error.__traceback__)[1:]
            own = [frame for frame in frames if frame.filename == frames[0].filename]
            where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
            raise self.error(f"raised {type(error).__name__}: {error}{where}") from error

    def check(self) -> None:
        """Before any work is done."""
        if not callable(self._function):
            raise self.error(f"should be a function, but is of the type {type(self._function).__name__}")
        try:
            inspect.signature(self._function).bind(None, None, **self.options)
        except TypeError as error:
            arguments = ["actuals, forecasts" if self.kind == "method" else "errors, k", *self.options]
            raise self.error(f"cannot be called with ({', '.join(arguments)}): {error}") from None
        except ValueError:  # compiled code has no signature
            pass

    def error(self, cause: str) -> OwnCodeError:
        return OwnCodeError(f"the {self.kind} {name_of(self.source)} {cause}")

    @cached_property
    def _function(self) -> Any:
        return load(self.source) if isinstance(self.source, str) else self.source


@contextmanager
def in_series(name: str) -> Iterator[None]:
    """Says for which series a user's function failed."""
    try:
        yield
    except OwnCodeError as error:
        raise OwnCodeError(f"series {name!r}: {error}" if name else str(error)) from error.__cause__


def name_of(source: Any) -> str:
    """Of a function or its import path."""
    if isinstance(source, str):
        return split_path(source)[1]
    return str(getattr(getattr(source, "func", source), "__name__", type(source).__name__))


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


def importable(path: str) -> str:
    """A file's path as that of a module, unless its name is taken. Processes that it starts can then import it too."""
    module, attribute = split_path(path)
    if not module.endswith(".py") or not (name := Path(module).stem).isidentifier():
        return path
    sys.path.append(str(Path(module).parent))
    spec = util.find_spec(name)
    return f"{name}:{attribute}" if spec and spec.origin == module else path


def is_in_memory_only(path: str) -> bool:
    """Whether no other process could import it, as with the caller's own script or notebook."""
    name = split_path(path)[0]
    return name == "__main__" or (name in sys.modules and sys.modules[name].__spec__ is None)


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
