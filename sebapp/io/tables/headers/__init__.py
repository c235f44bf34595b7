"""What the words of a column's name mean: quantities, units and heights."""
