"""sebapp against measurements: the tables of docs/accuracy.md."""
