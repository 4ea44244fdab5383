"""Trains as they are really driven: by ATO, in traffic, and by trainees."""
