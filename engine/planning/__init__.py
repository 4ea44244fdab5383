"""From a scenario to its result: the schedule, the method's run, and its score."""
