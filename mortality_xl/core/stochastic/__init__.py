"""Stochastic mortality models: specification, fit, forecast and simulation."""
