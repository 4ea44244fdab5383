"""Timing windows: when, and how fast, a train has to pass a post."""
