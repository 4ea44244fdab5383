"""The measures, in the order in which they are counted.

Each takes the railway and how it works after the measures before, and lists what it changes.
"""

from engine.savings.measures import driving, dwells, equipment, retiming, time, variant

# A variant is an investment, so it gets only what is left after better driving and times. Dwells
# and equipment are then worked out on the trains that will run.
MEASURES = tuple(each.changes for each in (driving, retiming, time, variant, dwells, equipment))
