"""Optimal control: the least energy in a given time."""
