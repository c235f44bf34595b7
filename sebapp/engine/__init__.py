"""The machinery under the models: a lazy graph, windows, a cache and the kinds of setting."""
