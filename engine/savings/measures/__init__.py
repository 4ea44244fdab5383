"""The measures, in the order in which they are counted.

Each takes the railway and how it works after the measures before, and lists what it changes.
"""

from engine.savings.measures import driving, dwells, equipment, retiming, time

MEASURES = (driving.changes, retiming.changes, time.changes, dwells.changes, equipment.changes)
