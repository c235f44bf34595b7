"""The science as a graph: the layers that all models share, and a declaration of each model."""
