"""Forces, track and motion."""
