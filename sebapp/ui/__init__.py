"""The views of the app. They draw an EnergyBalance and hold no physics."""
