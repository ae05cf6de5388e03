"""The export of a valuation basis: values only, with a record of how they arose."""
