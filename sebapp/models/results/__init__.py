"""A run as its users get it: arrays, a summary, a measured error, one pixel's worksheet."""
