"""Numerics on typed values. Nothing here knows a cell, a file or a host."""
