"""Questions that take several solves: sweeps, repeated runs and diagnosis."""
