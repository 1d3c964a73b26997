"""The largest inputs that spreadlib accepts. Each is far above real use."""

MAX_NODES = 100_000_000
MAX_EDGES = 500_000_000
MAX_STEPS = 1_000_000
MAX_RUNS = 1_000_000_000
"""Runs, samples or sweeps in one call."""
MAX_TABLE = 1_000_000_000
"""Numbers in one result, such as nodes × steps."""
MAX_GRID = 10_000_000
"""Cells in one sweep."""
MAX_EFFORT = 10_000
MAX_THREADS = 4096
MAX_DRAWN = 1000
"""Panels or shells in one figure."""
MAX_LINE = 16 * 2**20
"""Characters in one line of a text file."""
MAX_BYTES = 4 * 2**30
"""Bytes in a file, once unpacked."""
MAX_CELLS = 200_000_000
"""Cells in the rectangle round all the values of a sheet."""
MAX_RATIO = 200
"""How many times its own size a file may unpack to, once past ``FREE_BYTES``."""
FREE_BYTES = 128 * 2**20


def check_size(*, nodes: int = 0, edges: int = 0) -> None:
    """Refuse a network beyond the limits, before any memory is set aside for it."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise ValueError(f"{count:,} {what} is more than the limit of {limit:,}")


def check_table(what: str, rows: int, columns: int) -> None:
    """Refuse a result that would be too large to hold, before any work is done on it."""
    if rows * columns > MAX_TABLE:
        raise ValueError(
            f"{what} is {rows:,} × {columns:,}, more than the limit of {MAX_TABLE:,} numbers in "
            "one result"
        )
