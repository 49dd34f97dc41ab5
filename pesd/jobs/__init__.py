"""Warm worker processes that run solves and studies."""
