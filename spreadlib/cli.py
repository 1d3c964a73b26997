"""The ``spreadlib`` command."""

import argparse
import gc
import importlib
import os
import re
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from ._files import shipped
from ._processes import collect_garbage_seldom, cores, pool, show_warning
from ._version import __version__

if TYPE_CHECKING:
    from .networks.temporal import AnyNetwork

_MOST_EDGES_COPIED = 2_000_000
"""A second process doubles the memory of a report, so a larger network gets only one."""
_READER_OPTIONS = (
    "directed",
    "columns",
    "header",
    "format",
    "separator",
    "encoding",
    "member",
    "missing",
    "dayfirst",
    "weight",
    "nodes",
)


def _network(args: argparse.Namespace) -> "AnyNetwork":
    """The network that the arguments name, read with those of the options that were given."""
    from .networks import datasets
    from .networks.reading import AmbiguousFile

    options = {name: getattr(args, name) for name in _READER_OPTIONS}
    options = {name: value for name, value in options.items() if value is not None}
    if args.cases and not args.window:  # then it is for the cases alone
        options.pop("dayfirst", None)
    misplaced = "format" if args.window else "dayfirst"
    if misplaced in options:
        raise ValueError("--dayfirst goes with --window, and --format without it")
    files = args.network[0] if len(args.network) == 1 else args.network
    try:
        return datasets.resolve(files, window=args.window, **options)
    except AmbiguousFile:  # which gives the options itself
        raise
    except ValueError as error:
        if any(f"{name}=" in str(error) for name in _READER_OPTIONS):
            raise ValueError(f"{error} (here these are options, such as --header)") from None
        raise


def _import_report() -> None:
    importlib.import_module("spreadlib.report")


def _report(args: argparse.Namespace) -> None:
    with pool(1 if args.owns_process and cores() > 1 else 0) as executor:
        if executor is not None:
            executor.submit(_import_report)  # while this process does the same
        _write_report(args, executor)


def _write_report(args: argparse.Namespace, executor: ProcessPoolExecutor | None) -> None:
    from .report import analyse

    net = _network(args)
    cases = None
    if args.cases is not None:
        from .infer import read_cases

        options = {"columns": args.case_columns, "start": args.start, "dayfirst": args.dayfirst}
        cases = read_cases(args.cases, net, **options)
    elif args.case_columns or args.start:
        raise ValueError("--case-columns and --start go with --cases")
    report = analyse(
        net,
        beta=args.beta,
        gamma=args.gamma,
        rng=args.seed,
        effort=args.effort,
        latent=args.latent,
        cases=cases,
        executor=executor if net.n_edges <= _MOST_EDGES_COPIED else None,
    )
    path = report.save(args.out)
    print(f"{net.summary()}\n\n{report}\n\nThe report is in {path}")


def _notebooks(args: argparse.Namespace) -> None:
    args.folder.mkdir(parents=True, exist_ok=True)
    for script in sorted(shipped("notebooks").glob("*.py")):
        # The script comes last: Jupyter refuses a pair in which it is the older file.
        pair = [script.with_suffix(".ipynb"), script]
        if any((args.folder / path.name).exists() for path in pair):
            print(f"kept your {script.stem}")
            continue
        for path in pair:
            with (args.folder / path.name).open("xb") as file:
                file.write(path.read_bytes())
        print(f"copied {script.stem}")
    print("To begin, open 00_your_network.ipynb in JupyterLab (spreadlib's 'notebooks' extra).")


def _pages(args: argparse.Namespace) -> None:
    from .display.pages import write_pages

    print(f"The course is in {write_pages(args.folder)}, and the executed notebooks beside it.")


def _compile(args: argparse.Namespace) -> None:
    from .warm_up import compile_kernels

    compile_kernels()


def _column(name: str) -> int | str:
    return int(name) if name.strip().isdecimal() else name


def _columns(text: str) -> list[int | str]:
    """Columns by position or by name.

    >>> _columns("0,to")
    [0, 'to']
    """
    return list(map(_column, text.split(",")))


def _roles(text: str) -> dict[str, str]:
    """Columns by their roles.

    >>> _roles("infected=fell ill,node=id")
    {'infected': 'fell ill', 'node': 'id'}
    """
    return dict(part.split("=", 1) for part in text.split(","))


def _markers(text: str) -> list[int | str]:
    """What stands for no node. Only a number written in the usual way is taken as one.

    >>> _markers("NA,-1,007")
    ['NA', -1, '007']
    """
    return [int(cell) if re.fullmatch(r"0|-?[1-9]\d*", cell) else cell for cell in text.split(",")]


def _add_report_arguments(report: argparse.ArgumentParser) -> None:
    add = report.add_argument
    switch = argparse.BooleanOptionalAction
    add("network", metavar="FILE", nargs="+", help="a file or several, or a name from the catalog")
    add("--out", type=Path, default="build/report", help="the folder to write (build/report)")
    add("--beta", type=float, default=0.1, help="chance of transmission in a step (0.1)")
    add("--gamma", type=float, help="chance of recovery in a step (0.5; less for timed contacts)")
    add("--latent", type=float, help="mean steps before a new case can transmit, for SEIR (none)")
    add("--weight", type=_column, help="the column of weights; or weight, count or duration")
    add("--nodes", type=Path, metavar="FILE", help="a table with a row for each node")
    add(
        "--cases", type=Path, metavar="FILE", help="a line list or counts, to fit beta and gamma to"
    )
    add("--case-columns", type=_roles, help="their columns, such as infected=onset,recovered=end")
    add("--start", help="the date or time of step 0 in the cases, such as the first contact's")
    add("--seed", type=int, default=0, help="seed of the random numbers (0)")
    add("--effort", type=float, default=1.0, help="multiplies the number of runs (1)")
    add("--window", help="read timed contacts, in steps of this length, such as 1h")
    add("--directed", action=switch, help="whether a row's first node points to its second")
    add("--columns", type=_columns, help="source,target[,time], by name or position from 0")
    add("--header", action=switch, help="whether the first row names the columns")
    add("--dayfirst", action=switch, help="whether 01/02/2024 is in February")
    add("--missing", type=_markers, help="what stands for no node, such as --missing=NA,-1")
    add("--format", help="such as edges, matrix, incidence or adjlist, if the file leaves doubt")
    add("--separator")
    add("--encoding")
    add("--member", help="the file in an archive, the sheet of a workbook, or the variable")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="spreadlib", description="How things spread on networks.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="command")

    report = commands.add_parser("report", help="five answers for one network, as a page")
    report.set_defaults(run=_report)
    _add_report_arguments(report)

    ahead = commands.add_parser("compile", help="compile the kernels now, and not on first use")
    ahead.set_defaults(run=_compile)

    for name, run, purpose in (
        ("notebooks", _notebooks, "copy the course into a folder, never overwriting"),
        ("pages", _pages, "turn a folder of executed notebooks into the book"),
    ):
        command = commands.add_parser(name, help=purpose)
        command.add_argument("folder", metavar="DIR", type=Path)
        command.set_defaults(run=run)
    return parser


def _run(argv: Sequence[str] | None, *, owns_process: bool) -> int:
    args = _parser().parse_args(argv)
    args.owns_process = owns_process
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            args.run(args)
    except (ValueError, OSError, ImportError) as error:
        print(f"spreadlib: {error}", file=sys.stderr)
        return 1
    return 0


def _program() -> int:
    """`main` as a process of its own, which may start others and tune its garbage collection."""
    collect_garbage_seldom()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle ones spin, on cores that are needed
    status = _run(None, owns_process=True)
    gc.freeze()  # or leaving takes a second
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and give a refusal as one line in place of a traceback.

    Parameters
    ----------
    argv
        The words after ``spreadlib``. The default is the command line's.

    Returns
    -------
    int
        The exit status: 0, or 1 after a refusal.

    Examples
    --------
    >>> main(["report", "karate", "--dayfirst"])  # which needs --window
    1
    """
    return _run(argv, owns_process=False)
