"""Paths, archives, text and safe writing, and the envelopes of sebapp's own files."""
