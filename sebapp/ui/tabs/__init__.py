"""One package a tab. None knows another."""
