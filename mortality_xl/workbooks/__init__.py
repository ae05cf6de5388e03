"""The workbooks that the product writes."""
