"""The compiled loops. They stand apart, so that a change elsewhere does not compile them again."""
