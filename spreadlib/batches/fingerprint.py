"""A digest of everything that a cell's result depends on, the same in every process."""

import dis
import hashlib
import os
import sys
import sysconfig
import types
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_CODE = (types.ModuleType, types.FunctionType, type)
_PACKAGE = Path(__file__).parents[1]
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_SITES = frozenset({"site-packages", "dist-packages"})
_PRESENTATION = ("charts", "display", "report", "_notebooks")
"""The folders of spreadlib that count as computing nothing."""


@cache
def library_digest() -> str:
    """Changes whenever spreadlib's own computing code does."""
    files = sorted(_PACKAGE.rglob("*.py"))
    files = [path for path in files if path.relative_to(_PACKAGE).parts[0] not in _PRESENTATION]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


@cache
def _recorded_files(folder: Path) -> frozenset[str]:
    """What pip has put in this folder, as with ``--target``. An editable project is not listed."""
    records = (path.read_text(errors="replace") for path in folder.glob("*.dist-info/RECORD"))
    return frozenset(line.partition(",")[0] for text in records for line in text.splitlines())


@cache
def _is_installed(file: str) -> bool:
    """Whether a file came from an installer: for the system, a user, or any folder on the path."""
    path = Path(file)
    if any(map(path.is_relative_to, _INSTALLED)) or _SITES.intersection(path.parts):
        return True
    folders = filter(path.is_relative_to, map(os.path.abspath, sys.path))
    return any(path.relative_to(f).as_posix() in _recorded_files(Path(f)) for f in folders)


def _is_library(module_name: str | None) -> bool:
    """Whether a module is installed, so that its name and version say what it does."""
    if module_name in sys.builtin_module_names or str(module_name).split(".")[0] == "spreadlib":
        return True
    file = getattr(sys.modules.get(module_name or ""), "__file__", None) or ""
    return module_name != "__main__" and _is_installed(file)


def _all_code(code: types.CodeType) -> Iterator[types.CodeType]:
    """This code, and that of every function and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _all_code(constant)


def _function_parts(function: types.FunctionType) -> list[object]:
    """A function's code and defaults, and the variables and modules that it refers to."""
    codes = list(_all_code(function.__code__))
    scope = function.__globals__
    used = {name: scope[name] for code in codes for name in code.co_names if name in scope}
    imports = [
        op.argval
        for code in codes
        for op in dis.get_instructions(code)
        if op.opname == "IMPORT_NAME"
    ]
    for name in imports:
        with suppress(ImportError, ValueError):
            used[f"import {name}"] = import_module(name)
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [function.__code__, defaults, closure, used, vars(function)]


def _members(owner: types.ModuleType | type) -> dict[str, object]:
    """A module's or class's own contents, without what Python adds to them."""
    return {
        name: member
        for name, member in vars(owner).items()
        if isinstance(member, types.FunctionType) or not name.startswith(("__", "_abc"))
    }


def _code_parts(value: types.ModuleType | types.FunctionType | type) -> list[object]:
    """Installed code counts as its name and version, and the user's own as all that it holds."""
    if isinstance(value, types.ModuleType):
        if _is_library(value.__name__):
            return [value.__name__, str(getattr(value, "__version__", ""))]
        return [value.__name__, _members(value)]
    # A name with <locals> or <lambda> in it does not identify a function.
    if _is_library(value.__module__) and "<" not in value.__qualname__:
        package = sys.modules[value.__module__.split(".")[0]]
        return [package, value.__module__, value.__qualname__]
    if isinstance(value, type):
        return [value.__qualname__, value.__bases__, _members(value)]
    return _function_parts(value)


def _object_parts(value: object) -> list[object]:
    """What pickle would save of an object, less whatever it has merely cached."""
    try:
        reduced = value.__reduce_ex__(4)
    except TypeError:  # a lock or an open file has no value on which a result could depend
        return []
    parts: list[object] = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    if len(parts) < 3:
        return parts
    constructor, arguments, state, *contents = parts
    if isinstance(state, dict):
        state = {
            name: attribute
            for name, attribute in state.items()
            if not isinstance(getattr(type(value), name, None), cached_property)
        }
    return [constructor, arguments, state, *contents]


def _parts(value: Any) -> Sequence[object] | bytes:
    """What a value is made of, or its bytes if it is simple."""
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | range):
        return repr(value).encode()
    if type(value) in (list, tuple, dict):
        return list(value.items() if isinstance(value, dict) else value)
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, np.ndarray):
        data = value.tolist() if value.dtype == object else hashlib.sha256(value.tobytes()).digest()
        return [str(value.dtype), value.shape, data]
    if isinstance(value, pd.Index | pd.Series | pd.DataFrame):
        return [*getattr(value, "axes", ()), value.to_numpy()]
    if isinstance(value, Path):  # a file stands for what it holds
        return [str(value), value.is_file() and hashlib.sha256(value.read_bytes()).digest()]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, _CODE):
        return _code_parts(value)
    if isinstance(value, property | cached_property):
        return [value.fget if isinstance(value, property) else value.func]
    if hasattr(value, "__wrapped__"):  # compiled, cached or static functions
        return [value.__wrapped__]
    if hasattr(value, "_updated_ctor_param"):  # a scipy law, which holds a random generator too
        return [type(value), value._updated_ctor_param() | {"seed": None}]
    if hasattr(value, "adj") and hasattr(value, "is_directed"):  # networkx
        return [
            type(value),
            value.graph,
            list(value.nodes(data=True)),
            list(value.edges(data=True)),
        ]
    return _object_parts(value)


def _walk(value: object, open_: dict[int, object]) -> Iterator[bytes]:
    """The bytes that stand for a value.

    ``open_`` holds the values that contain this one, and all code seen so far. Meeting one of those
    again gives only its place among them, which ends every cycle.
    """
    value = value.item() if isinstance(value, np.generic) else value
    if id(value) in open_:
        yield f"again:{list(open_).index(id(value))}".encode()
        return
    parts = _parts(value)
    yield f"{type(value).__name__}:{len(parts)}:".encode()
    if isinstance(parts, bytes):
        yield parts
        return
    open_[id(value)] = value
    for part in parts:
        yield from _walk(part, open_)
    if not isinstance(value, _CODE):
        del open_[id(value)]


def fingerprint(value: object) -> str:
    """A digest of a value, which changes whenever the value does.

    Parameters
    ----------
    value
        Anything. A function counts as its code, its defaults, and every variable and function that
        it uses.

    Returns
    -------
    str
        64 hexadecimal digits.

    Examples
    --------
    >>> fingerprint([1, "a"]) == fingerprint([1, "a"]) != fingerprint([1.0, "a"])
    True
    """
    digest = hashlib.sha256()
    try:
        for chunk in _walk(value, {}):
            digest.update(chunk)
    except RecursionError:
        raise ValueError(
            "the function or its parameters lead to more code and data than can be checked for "
            "changes: install any large package that it uses, or sweep without store="
        ) from None
    return digest.hexdigest()
