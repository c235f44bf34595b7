"""Which column holds which quantity, in which unit: by its name, then by physics."""
