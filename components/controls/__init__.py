"""Fields and grids."""
