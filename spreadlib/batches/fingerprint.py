"""A digest of everything that a cell's result depends on, the same in every process."""

import hashlib
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_PACKAGE = Path(__file__).parents[1]
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


@cache
def library_digest() -> str:
    """Changes whenever spreadlib's own computing code does."""
    files = [
        p
        for p in sorted(_PACKAGE.rglob("*.py"))
        if p.parent.name not in ("display", "report", "_notebooks")
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _is_library(module_name: str | None) -> bool:
    """Whether a module is installed, so that its name and version say what it does."""
    if module_name in sys.builtin_module_names or str(module_name).split(".")[0] == "spreadlib":
        return True
    file = getattr(sys.modules.get(module_name or ""), "__file__", None) or ""
    return module_name != "__main__" and file.startswith(_INSTALLED)


def _names_used(code: types.CodeType) -> set[str]:
    inner = [_names_used(c) for c in code.co_consts if isinstance(c, types.CodeType)]
    return set(code.co_names).union(*inner)


def _function_parts(function: types.FunctionType) -> list[Any]:
    names = sorted(_names_used(function.__code__))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    modules = [v for v in (*used.values(), *closure) if isinstance(v, types.ModuleType)]
    own = [vars(module) for module in modules if not _is_library(module.__name__)]
    attributes = [{name: module[name] for name in names if name in module} for module in own]
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [function.__code__, defaults, closure, used, attributes]


def _parts(value: Any) -> list[Any] | bytes:
    """What a value is made of, or its bytes if it is simple."""
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | range):
        return repr(value).encode()
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, np.ndarray):
        data = value.tolist() if value.dtype == object else hashlib.sha256(value.tobytes()).digest()
        return [str(value.dtype), value.shape, data]
    if isinstance(value, pd.Index):
        return [value.to_numpy()]
    if isinstance(value, pd.Series | pd.DataFrame):
        return [*value.axes, value.to_numpy()]
    if isinstance(value, Path):  # a file stands for what it holds
        return [str(value), value.is_file() and hashlib.sha256(value.read_bytes()).digest()]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, types.ModuleType):
        return [value.__name__, str(getattr(value, "__version__", ""))]
    if hasattr(value, "py_func"):  # compiled by numba
        return [value.py_func]
    if isinstance(value, type | types.FunctionType):
        nested = "<" in value.__qualname__
        if _is_library(value.__module__) and not nested:
            package = sys.modules[value.__module__.split(".")[0]]
            return [
                package,
                value.__module__,
                value.__qualname__,
                getattr(value, "__wrapped__", None),
            ]
        if isinstance(value, type):
            members = {k: v for k, v in vars(value).items() if not k.startswith("_") or callable(v)}
            return [value.__qualname__, value.__bases__, members]
        return _function_parts(value)
    if isinstance(value, property | staticmethod | classmethod):
        return [getattr(value, "fget", None) or getattr(value, "__func__", None)]
    if hasattr(value, "__wrapped__"):  # functools.cache, for one
        return [value.__wrapped__]
    if is_dataclass(value):
        return [type(value), *(getattr(value, f.name) for f in fields(value) if f.init)]
    if hasattr(value, "dist") and hasattr(value, "kwds") and value.dist.name != "Distribution":
        return [
            type(value.dist),
            value.dist._updated_ctor_param() | {"seed": None},
            value.args,
            value.kwds,
        ]
    if hasattr(value, "adj") and hasattr(value, "is_directed"):  # networkx
        return [type(value), list(value.nodes(data=True)), list(value.edges(data=True))]
    if hasattr(value, "__dict__") and not _is_library(type(value).__module__):
        return [type(value), vars(value)]
    try:
        return pickle.dumps(value)
    except Exception:  # a lock or an open file: it has no value on which a result could depend
        return b""


def _walk(value: Any, path: list[int]) -> Iterator[bytes]:
    value = value.item() if isinstance(value, np.generic) else value
    if id(value) in path:
        yield b"cycle"
        return
    parts = _parts(value)
    yield f"{type(value).__name__}:{len(parts)}:".encode()
    if isinstance(parts, bytes):
        yield parts
        return
    for part in parts:
        yield from _walk(part, [*path, id(value)])


def fingerprint(value: Any) -> str:
    """A function counts as its code, its defaults, and every variable and function that it uses.

    >>> fingerprint([1, "a"]) == fingerprint([1, "a"]) != fingerprint([1.0, "a"])
    True
    """
    digest = hashlib.sha256()
    for chunk in _walk(value, []):
        digest.update(chunk)
    return digest.hexdigest()
