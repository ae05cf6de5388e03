"""What the ribbon's buttons do, behind the narrow interface of `desk`."""
