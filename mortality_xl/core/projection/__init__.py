"""Models of how mortality changes over time, and forecasts from them."""
