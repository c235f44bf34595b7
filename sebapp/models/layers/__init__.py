"""The layers that all models share, from the scene's bands to the energy's shares."""
