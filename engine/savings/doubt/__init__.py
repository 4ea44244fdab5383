"""The saving's 90% range, over all that is assumed, and what the doubt comes from."""
