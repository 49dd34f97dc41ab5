"""The rules of each table, which turn its checked cells into parts of a case."""
