"""Life tables, and conversions between m, q and l."""
