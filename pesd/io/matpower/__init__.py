"""MATPOWER case files. They are programs, and are parsed here but never executed."""
