"""Smoothing observed rates, laws of mortality, and closing a table at old ages."""
