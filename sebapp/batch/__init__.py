"""Many scenes by one recipe: their folders of results, here or on a cluster."""
