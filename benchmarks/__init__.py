"""Measurements of speed, memory and solution quality."""
