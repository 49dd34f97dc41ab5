"""A case as arrays, its AC power flow and its graph reduction."""
