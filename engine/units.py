"""Constants for the edges, where users' units meet SI."""

GRAVITY = 9.81
KMH_PER_M_S = 3.6
JOULES_PER_KWH = 3.6e6
