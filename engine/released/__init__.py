"""Keeps programs that were written against an earlier release working.

Nothing in the project imports from here. `paths` lists what has moved, and `finder` serves it.
"""
