"""Immutable cases, plans and results, with their schema and validation."""
