"""The conic model: relaxations, bounds and the exact solve."""
