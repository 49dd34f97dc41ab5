"""Entry script of the dashboard."""
