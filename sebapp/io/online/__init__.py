"""Scenes, weather and ground by place and date, from public services that need no account."""
