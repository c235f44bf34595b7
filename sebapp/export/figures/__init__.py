"""Figures for print: the sheet, and what each kind of result draws on it."""
