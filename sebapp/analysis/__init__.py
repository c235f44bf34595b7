"""Studies of an EnergyBalance. Each leaves the model that it is given untouched."""
