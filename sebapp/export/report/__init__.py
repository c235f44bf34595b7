"""A season's water account as a page to print, a workbook, a GeoPackage or CSV."""
