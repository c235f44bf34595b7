"""The one place that decodes CSV files and workbooks, as people really save them."""

from sebapp.io.tables.find_header import read_table
from sebapp.io.tables.parse.table import Table

__all__ = ["Table", "read_table"]
