"""Users' tables of the water applied to their fields."""

from sebapp.io.irrigation.reading import Applied, applied_in, read_applied

__all__ = ["Applied", "applied_in", "read_applied"]
