"""A blind trial of the saving and its range, on random railways whose truth is known.

Each true railway is made up whole. What a user would lack is then hidden, and the account of the
rest is held against what its counted measures save on the true one.
"""
