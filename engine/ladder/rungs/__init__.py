"""The rungs, in order. Each takes the case and the stage before it, and gives the next or None."""

from engine.ladder.rungs import added_time, driving, dwells, equipment, searched, sharing

RUNGS = (
    driving.rung,
    sharing.rung,
    added_time.rung,
    searched.rung,
    dwells.rung,
    equipment.rung,
)
