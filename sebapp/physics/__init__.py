"""Pure equations on numbers and arrays. Nothing here knows xarray, param or a file."""
