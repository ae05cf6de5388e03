"""The one boundary between blocks of cells and the core's values."""
