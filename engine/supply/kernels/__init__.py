"""The compiled circuit solver, apart so that other edits do not recompile it."""
