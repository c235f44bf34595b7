"""What the Validate, Zones and Season tabs share."""
