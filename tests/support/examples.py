"""The formulas' documented examples."""

from mortality_xl.formulas.registry import all_formulas
from mortality_xl.workbooks.example_data import example_arguments, example_rows, named_ranges

__all__ = ["FORMULAS", "example_arguments", "example_rows", "named_ranges"]

FORMULAS = list(all_formulas())
