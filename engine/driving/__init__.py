"""Plans that a train with delays and a jerk limit can follow, and their rides."""
