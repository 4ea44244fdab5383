"""Read a line from its owner's tables, whatever their shape and their words."""
