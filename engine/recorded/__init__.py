"""Recorded runs: from a log to runs between stops, their energy, and what they could gain."""
