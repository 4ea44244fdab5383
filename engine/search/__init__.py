"""The papers' methods: each joins a strategy, an optimizer and an objective."""
