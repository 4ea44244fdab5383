"""A train fitted to its energy meter. `calibrate.calibrating` is the entry point."""

# The note on a calibrated value starts with these words.
CALIBRATED = "Calibrated to the meter"
