"""The released path of `sebapp.engine.kinds`."""

from sebapp.engine.kinds import Choice, Number, Numbers, Setting, Switch

__all__ = ["Choice", "Number", "Numbers", "Setting", "Switch"]
