"""Whether a block's exposure is initial or central."""

from typing import get_args

from mortality_xl.cells.records import Records
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.experience.exposure import ExposureType


def exposure_labelled(
    records: Records, chosen: ExposureType | None = None
) -> tuple[Records, ExposureType | None]:
    """The records with a column `exposure`, and its type if they or the option state one."""
    types: tuple[ExposureType, ...] = get_args(ExposureType)
    if records.has("exposure_type"):
        stated = set(records.read("exposure_type", _to_type, "Write initial or central."))
        if len(stated | {chosen} - {None}) > 1:
            raise MortalityError(
                "initial and central exposure are mixed, within its column exposure_type or "
                "between that and the option. Use one type."
            )
        return records, stated.pop()
    if not records.has("exposure"):
        for exposure_type in (chosen,) if chosen else types:
            if records.has(f"{exposure_type}_exposure"):
                return records.renamed(f"{exposure_type}_exposure", "exposure"), exposure_type
    return records, chosen


def _to_type(cell: object) -> ExposureType | None:
    types: tuple[ExposureType, ...] = get_args(ExposureType)
    return next((one for one in types if one == str(cell).strip().casefold()), None)
