"""Dates, clocks and time series."""
