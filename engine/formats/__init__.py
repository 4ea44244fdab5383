"""Readers and writers of lines, trains and timetables."""
