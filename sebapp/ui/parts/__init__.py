"""What the tabs are built from: the map, charts, tables, controls, files and the studies' frame."""
