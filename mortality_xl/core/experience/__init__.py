"""An insured portfolio's mortality, set against a reference."""
