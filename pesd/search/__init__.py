"""GRASP construction and VNDS search."""
