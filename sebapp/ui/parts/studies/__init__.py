"""What the tabs of studies share: their frame, their charts and their maps."""
