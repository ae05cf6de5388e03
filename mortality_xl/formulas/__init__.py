"""The spreadsheet formulas. Every module here is searched for `@formula` declarations."""
