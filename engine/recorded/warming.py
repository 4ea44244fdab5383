"""Compile or load the kernels of a review, so that no forked job has to."""

import numpy as np

from engine.recorded.kernels.alignment import align
from engine.recorded.kernels.regression import ROW, refine


def warm_up() -> None:
    refine(np.zeros(0, ROW), np.zeros(4), 1)
    moves, stops = (np.ones(1), np.zeros(1), 1.0, np.zeros(1)), np.array([[0, 1.0]] * 2)
    align(*moves, stops, np.zeros((1, 4), bool), np.zeros((2, 2)))
