"""Named columns of cells, read as numbers and labels only when a formula asks for them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from mortality_xl.cells import labels
from mortality_xl.cells.numbers import column_mark, is_ambiguous, to_number
from mortality_xl.cells.values import CellError, as_text, describe, is_blank, listing
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Flags, Floats, Ints, Sex

T = TypeVar("T")

UNLABELLED = "value"


class Axes(NamedTuple):
    ages: Ints
    open_ages: Flags
    years: Ints


@dataclass(frozen=True, eq=False)
class Records:
    """The long form that every curve, surface and list of records is brought to.

    `axes` holds a surface's labels, which are read once for each row and column, not each cell.
    """

    names: tuple[str, ...]
    cells: NDArray[np.object_]
    row_numbers: Ints
    title: str = ""
    axes: Axes | None = None

    def __len__(self) -> int:
        return len(self.cells)

    def has(self, *names: str) -> bool:
        return all(name in self.names for name in names)

    def where(self, keep: Flags) -> "Records":
        if keep.all():
            return self
        axes = self.axes and Axes._make(axis[keep] for axis in self.axes)
        return replace(self, cells=self.cells[keep], row_numbers=self.row_numbers[keep], axes=axes)

    def renamed(self, old: str, new: str) -> "Records":
        return replace(self, names=tuple(new if name == old else name for name in self.names))

    def without(self, *dropped: str) -> "Records":
        keep = [name not in dropped for name in self.names]
        names = tuple(name for name in self.names if name not in dropped)
        return replace(self, names=names, cells=self.cells[:, keep])

    def column(self, name: str) -> list[Any]:
        count = self.names.count(name)
        if count == 0:
            raise MortalityError(
                f"there is no column {name}. The columns are: {listing(self.names)}. "
                "Add it, or correct its header."
            )
        if count > 1:
            raise MortalityError(f"{count} columns are headed {name}. Keep one of them.")
        cells: list[Any] = self.cells[:, self.names.index(name)].tolist()
        return cells

    def numbers(self, name: str) -> Floats:
        """A column of finite numbers. A blank or an error value is never read as zero."""
        cells = self.column(name)
        if set(map(type, cells)) <= {float, int}:
            numbers = np.array(cells, dtype=np.float64)
        else:
            mark = column_mark(cells)
            numbers = np.array([to_number(cell, mark) for cell in cells], dtype=np.float64)
        unread = ~np.isfinite(numbers)
        if unread.any():
            cure = "Enter a number, or leave it out with last_age or first_age."
            if is_ambiguous(cells[np.argmax(unread)]):
                cure = (
                    "Its mark may be decimal or thousands. Store it as a number, or read "
                    "the file with the option decimal."
                )
            self.refuse(name, unread, cure)
        return numbers

    def counts(self, name: str) -> Floats:
        numbers = self.numbers(name)
        if (numbers < 0).any():
            self.refuse(name, numbers < 0, "It cannot be negative.")
        return numbers

    def ages(self) -> Ints:
        if self.axes:
            return self.axes.ages
        cure = f"Give single whole ages from 0 to {labels.OLDEST_AGE}, the last perhaps as 110+."
        return np.array(self.read("age", labels.to_age, cure), dtype=np.int64)

    def open_ages(self) -> Flags:
        if self.axes:
            return self.axes.open_ages
        return np.array(self.read("age", labels.is_open_age, ""), dtype=np.bool_)

    def years(self) -> Ints:
        if self.axes:
            return self.axes.years
        cure = "Give a calendar year such as 2019."
        return np.array(self.read("year", labels.to_year, cure), dtype=np.int64)

    def sexes(self) -> list[Sex]:
        return self.read("sex", labels.to_sex, "Write male or female, or M or F.")

    def texts(self, name: str) -> list[str]:
        return self.read(name, _to_text, "Give every record a label.")

    def read(self, name: str, parse: Callable[[Any], T | None], cure: str) -> list[T]:
        """A column of labels. Each distinct one is parsed once."""
        cells = self.column(name)
        if bool in set(map(type, cells)):
            # As a dictionary key, TRUE would pass for 1.
            cells = [as_text(cell) if isinstance(cell, bool) else cell for cell in cells]
        parsed = {cell: parse(cell) for cell in set(cells)}
        known = {cell: label for cell, label in parsed.items() if label is not None}
        if len(known) < len(parsed):
            self.refuse(name, np.array([cell not in known for cell in cells]), cure)
        return list(map(known.__getitem__, cells))

    def refuse(self, name: str, faulty: Flags, cure: str) -> NoReturn:
        """Raise an error about the first faulty cell of a column."""
        index = int(np.argmax(faulty))
        content = describe(self.column(name)[index])
        raise MortalityError(f"{name} in {self.place(index, skip=name)} is {content}. {cure}")

    def place(self, index: int, skip: str = "") -> str:
        """A record in words, such as "row 12 (age 9, year 2019)"."""
        record = dict(zip(self.names, self.cells[index], strict=True))
        known = [
            f"{name} {as_text(record[name])[:20]}"
            for name in ("age", "year")
            if name != skip and not is_blank(record.get(name))
        ]
        return f"row {self.row_numbers[index]}" + (f" ({', '.join(known)})" if known else "")


def _to_text(cell: object) -> str | None:
    return None if is_blank(cell) or isinstance(cell, CellError) else as_text(cell)
