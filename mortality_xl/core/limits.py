"""Sizes far above real use, past which we refuse rather than run out of memory or time."""

from mortality_xl.core.errors import MortalityError

MEGABYTE = 1_000_000

MOST_CELLS = 12_000_000
MOST_YEARS = 600
MOST_FILE_BYTES = 100 * MEGABYTE
MOST_XML_BYTES = 20 * MEGABYTE
MOST_UNPACKED_BYTES = 500 * MEGABYTE


def require_few_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise MortalityError(
            f"it spans over {MOST_CELLS:,} cells, the limit. Choose a smaller range, and delete "
            "stray cells far from the data. A policy file of any length can be read as CSV."
        )


def require_few_bytes(count: int, limit: int, unpacked: bool = False) -> None:
    if count > limit:
        raise MortalityError(
            f"it {'unpacks to' if unpacked else 'has'} over {limit // MEGABYTE} MB, the limit. "
            "Save only the part that you need. A policy file of any length can be read as CSV."
        )
