"""Flux towers and two-level Bowen ratio stations."""

from sebapp.io.towers.opening import TOWER_OPTIONS, open_tower
from sebapp.io.towers.tower import Tower

__all__ = ["TOWER_OPTIONS", "Tower", "open_tower"]
