"""Opening a table of weather or fluxes: its file, its questions and its columns."""
