"""Inputs and results, frozen and validated."""
