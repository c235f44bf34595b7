"""From a file's bytes to cells, numbers and quality flags."""
