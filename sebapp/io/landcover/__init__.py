"""Land-cover maps: the published ones, telling them apart, and their classes as `Cover` codes."""
