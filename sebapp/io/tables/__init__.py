"""The one place that decodes CSV files and workbooks, as people really save them."""

from sebapp.io.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
