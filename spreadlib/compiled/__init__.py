"""What every compiled kernel is built from: the decorators, random numbers and wide words."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import extending
from numba.extending import register_jitable

INTERPRETED = bool(vars(numba.config)["DISABLE_JIT"])
"""Whether ``NUMBA_DISABLE_JIT=1`` is set, so that a debugger can step through the kernels."""


@cache
def _checksum(folder: Path, pattern: str = "*.py") -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob(pattern))))


# numba renews a cached kernel when the kernel's own file changes, but not when a helper that it
# inlines from this package does. Putting their checksum in the cache's name closes that gap.
_HELPERS = _checksum(Path(__file__).parent)


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first use, release the GIL, and cache on disk wherever that is possible."""
    if INTERPRETED:  # random numbers overflow on purpose, and compiled code does not warn of it
        return np.errstate(all="ignore")(function)
    # Its own file counts too, since numba fails on an old cache that names a class now renamed.
    file = Path(function.__code__.co_filename)
    function.__qualname__ += f"_{_HELPERS ^ _checksum(file.parent, file.name):08x}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # neither the installation nor the user's cache is writable
        return numba.njit(function, **options)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A small function that is compiled into the kernels that call it. It makes no new arrays.

    numba then need not count the references to the arrays that it is handed. Nor is it compiled
    for calls from Python, or again for each constant argument. All this saves compiling time.
    """
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return register_jitable(error_model="numpy", **options)(function)


def intrinsic(function: Callable[..., Any]) -> Any:
    """Machine code that has no Python to fall back on."""

    def refuse(*_: object) -> None:
        raise RuntimeError(
            "this kernel works on many runs at once with vector instructions, and cannot run with "
            "NUMBA_DISABLE_JIT=1: unset that, or give simulate engine='events' or 'general'"
        )

    return refuse if INTERPRETED else extending.intrinsic(function)


def lean_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that makes no new arrays, and whose helpers may be in any file of its folder.

    numba counts the references to each array that a function is handed. That costs more than a
    short function's own work if it is handed dozens, so here it is turned off.
    """
    function.__qualname__ += f"_{_checksum(Path(function.__code__.co_filename).parent):08x}"
    return kernel(function, _nrt=False)


def unnamed(*groups: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """NamedTuples as plain tuples, for a kernel that is called at every step and only unpacks them.

    numba takes several microseconds to recognise each named one, which a small network would feel.
    """
    return [tuple(group) for group in groups]
