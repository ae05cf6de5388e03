"""ANNUITY in single cells and on a column: python -m benchmarks.valuation"""

import math

from benchmarks.timing import best_times, report
from mortality_xl import call
from mortality_xl.cells.values import Rows

CALLS = 10_000
COLUMN = 100_000


def main() -> None:
    table: Rows = [["age", "qx"]]
    table += [[float(age), min(1, 5e-4 + 3e-5 * math.exp(age / 11))] for age in range(121)]
    ages = [[float(20 + index % 70)] for index in range(COLUMN)]

    def single_cells() -> None:
        # Every call has its own rate, so no result can be reused.
        for index in range(CALLS):
            call("ANNUITY", table, ages[index][0], 0.01 + index * 1e-6)

    def hashing() -> None:
        for _ in range(CALLS):
            hash(tuple(map(tuple, table)))

    cells, hashes, column = best_times(
        single_cells, hashing, lambda: call("ANNUITY", table, ages, 0.03)
    )
    report(f"{CALLS:,} single-cell calls", cells, "hashing the table as often", hashes)
    report(f"One call on {COLUMN:,} ages", column, "as many single cells", cells * COLUMN / CALLS)


if __name__ == "__main__":
    main()
