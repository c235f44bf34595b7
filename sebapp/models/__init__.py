"""The science as a graph: the layers that all models share, and a module for each model."""
