"""What the user asked for, what was assumed on the way, and how to ask when that is not enough."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._warnings import doubt
from ..weights import COUNT, fault

Row = tuple[int, list[str]]
"""A line number, and that line's cells: trimmed, with no empty ones at the end."""

Choice = dict[str, Any]
"""Arguments for the reader that would settle a doubt."""


class DoubtfulReading(UserWarning):
    """A file was read, but something in it suggests a slip. The message says what."""


class AmbiguousFile(ValueError):
    """A file can be read in more than one way, or in none that makes sense without being told.

    Each of its ``choices`` is a dictionary of arguments for the reader that gives one reading.
    """

    def __init__(self, message: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(message)
        self.choices = list(choices)


def _as_option(name: str, value: Any) -> str:
    if name == "weight" and value is True:
        return "--weight=weight"
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    text = ",".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    return f"--{name}={shlex.quote(text)}"


def spelt_out(choice: Choice) -> str:
    """A choice as Python arguments, and as options of the command.

    >>> spelt_out({"columns": ("from", "to whom"), "header": True})
    "columns=('from', 'to whom'), header=True  (or --columns='from,to whom' --header)"
    """
    arguments = ", ".join(f"{name}={value!r}" for name, value in choice.items())
    options = " ".join(_as_option(name, value) for name, value in choice.items())
    return f"{arguments}  (or {options})"


def question(matter: str, choices: Sequence[Choice], rows: Sequence[Row] = ()) -> AmbiguousFile:
    """The error that shows some rows of a file, and each way to say how they should be read."""
    names = dict.fromkeys(f"{next(iter(choice))}=" for choice in choices)
    lines = [f"{matter} (see {' and '.join(names)} below)"]
    for number, cells in rows[:4]:
        shown = [cell[:30] for cell in cells[:10]]
        lines.append(f"    line {number}: {shown}" + (" ..." if len(cells) > 10 else ""))
    lines.append("Pass one of:" if len(choices) > 1 else "If that is what you want, pass:")
    lines += [f"    {spelt_out(choice)}" for choice in choices[:12]]
    return AmbiguousFile("\n".join(lines), choices)


@dataclass
class Request:
    """One call of a reader. An option that no stage has taken by the end does not apply."""

    options: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)

    def take(self, name: str) -> Any:
        """An option's value, or None, for a stage that will obey it."""
        self.taken.add(name)
        return self.options.get(name)

    def given(self, name: str) -> bool:
        return self.options.get(name) is not None

    @property
    def uses_weights(self) -> bool:
        """Whether the file's own weights were asked for."""
        return self.options.get("weight") not in (None, COUNT)

    def weight_at(self, line: int, weight: float) -> float:
        """A weight as it is, unless it is faulty and would be used."""
        if not 0 <= weight < math.inf and self.uses_weights:
            raise ValueError(f"line {line}: the weight is {fault(weight)}")
        return weight

    def refuse_untaken(self, what: str) -> None:
        left = [f"{name}=" for name in self.options if self.given(name) and name not in self.taken]
        if left:
            them = "them" if len(left) > 1 else "it"
            raise ValueError(f"{', '.join(left)} cannot apply to {what}: leave {them} out")

    def note(self, text: str) -> None:
        """Record an assumption for the network's summary."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """The same, for one that is likely enough to be wrong that the user should look."""
        if text not in self.notes:
            doubt(text, DoubtfulReading)
        self.note(text)
