"""Old-age cohorts, and the strength that they borrow from neighbouring populations."""
