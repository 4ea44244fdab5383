"""The compiled barrier method, apart so that other edits do not recompile it."""
