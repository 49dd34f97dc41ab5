"""Page state and widgets shared by the dashboard pages."""
