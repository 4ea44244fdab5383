"""Who gets in, and how the dashboard is served."""
