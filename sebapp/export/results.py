"""The released path of `sebapp.batch.results`."""

from sebapp.batch.results import RECORD, Order, Result, write_results

__all__ = ["RECORD", "Order", "Result", "write_results"]
