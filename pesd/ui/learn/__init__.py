"""The Learn page: one module for each of its five parts, and what they share."""
