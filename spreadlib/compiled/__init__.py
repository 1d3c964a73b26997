"""What every compiled kernel is built from: the decorators, random numbers and wide words."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# numba renews a cached kernel when the kernel's own file changes, but not when a helper that it
# inlines from this package does. Putting their checksum in the cache's name closes that gap.
_HELPERS = zlib.crc32(b"".join(p.read_bytes() for p in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, release the GIL, and cache on disk wherever that is possible."""
    function.__qualname__ += f"_{_HELPERS:08x}"
    try:
        return numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # neither the installation nor the user's cache is writable
        return numba.njit(function, nogil=True, error_model="numpy")


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A small function that is compiled into the kernels that call it."""
    return numba.njit(function, error_model="numpy", forceinline=True)


def unnamed(*groups: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """NamedTuples as plain tuples, for a kernel that is called at every step and only unpacks them.

    numba takes several microseconds to recognise each named one, which a small network would feel.
    """
    return [tuple(group) for group in groups]
