"""Values by age, and by age and year. An instance is valid and read-only from its creation."""

from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from mortality_xl.core.errors import MortalityError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Sex = Literal["male", "female", "total"]


def read_only(values: Any, dtype: type = np.float64) -> NDArray[Any]:
    """A copy that cannot be written to, so that cached results can be shared."""
    copy: NDArray[Any] = np.array(values, dtype=dtype)
    copy.flags.writeable = False
    return copy


@dataclass(frozen=True, eq=False)
class Curve:
    """One value per single age. `kind` names the quantity: `mx`, `qx`, `deaths` and so on."""

    kind: str
    ages: Ints
    values: Floats
    open_age: bool = False

    def __post_init__(self) -> None:
        _settle(self, ages="age")

    def place(self, where: Flags) -> str:
        """The first flagged age, in words."""
        return f"age {self.ages[np.argmax(where)]}"


@dataclass(frozen=True, eq=False)
class Surface:
    """One value per single age (rows) and calendar year (columns)."""

    kind: str
    ages: Ints
    years: Ints
    values: Floats
    open_age: bool = False

    def __post_init__(self) -> None:
        _settle(self, ages="age", years="year")

    def place(self, where: Flags) -> str:
        """The flagged cell of lowest age, in words."""
        row, column = np.argwhere(where)[0]
        return f"age {self.ages[row]} in {self.years[column]}"


Table = TypeVar("Table", bound=Curve | Surface)


def _settle(table: Curve | Surface, **axes: str) -> None:
    """Freeze a new table's arrays and check them."""
    object.__setattr__(table, "values", read_only(table.values))
    for field, word in axes.items():
        object.__setattr__(table, field, read_only(getattr(table, field), np.int64))
        require_consecutive(getattr(table, field), word)
    if table.values.shape != tuple(len(getattr(table, field)) for field in axes):
        raise MortalityError(f"the values do not match the {' and '.join(axes)} in number.")
    _check_values(table)


def _check_values(table: Curve | Surface) -> None:
    values = table.values
    faults = [(~np.isfinite(values), "It must be a finite number.")]
    if table.kind in ("mx", "qx", "lx", "deaths", "exposure"):
        faults.append((values < 0, "It cannot be negative."))
    if table.kind == "qx":
        faults.append((values > 1, "A probability is at most 1; if per 1,000, set rates_per=1000."))
    for where, cure in faults:
        if where.any():
            raise MortalityError(
                f"{table.kind} at {table.place(where)} is {values[where][0]:g}. {cure}"
            )


def require_consecutive(labels: Ints, word: str) -> None:
    """Refuse ages or years that do not rise in steps of one."""
    if labels.size == 0:
        raise MortalityError(f"there is no {word}. Give at least one.")
    steps = np.diff(labels)
    if (steps < 1).any():
        raise MortalityError(f"{word} {labels[1:][steps < 1][0]} is repeated or out of order.")
    if (steps > 1).any():
        raise MortalityError(
            f"{word} {labels[:-1][steps > 1][0] + 1} is missing. Give every single {word} "
            f"from {labels[0]} to {labels[-1]}, or narrow them with first_{word} and last_{word}."
        )


def require_same_labels(first: Ints, second: Ints, word: str, names: tuple[str, str]) -> None:
    """Refuse two tables whose ages, or years, differ."""
    if not np.array_equal(first, second):
        raise MortalityError(
            f"{word} {np.setxor1d(first, second)[0]} is in only one of {names[0]} "
            f"({first[0]} to {first[-1]}) and {names[1]} ({second[0]} to {second[-1]}). "
            f"Give both the same {word}s, or set first_{word} and last_{word}."
        )
