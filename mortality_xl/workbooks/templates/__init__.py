"""The workbook templates. `python -m mortality_xl.workbooks.templates` rebuilds templates/."""
