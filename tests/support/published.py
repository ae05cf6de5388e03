"""Columns of the published tables in ../shared/data/tables."""

from tests.support.shared import csv_rows


def table_column(name, index):
    """The values by age from 0, whichever decimal mark they have."""
    rows = csv_rows(f"data/tables/{name}.csv")
    return [float(row[index].replace(",", ".")) for row in rows if row[0].isdigit()]
