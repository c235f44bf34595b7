"""The sidebar: a control for every setting and weather field."""
