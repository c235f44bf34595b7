"""The one place that decodes CSV files and workbooks, as people really save them."""

from sebapp.io.tables.open_table import read_table
from sebapp.io.tables.parse.table import Table

__all__ = ["Table", "read_table"]
