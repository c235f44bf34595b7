"""A page's store, and its work in the background."""
