"""The DC supply: its circuit, a service on it, synchronization and what-ifs."""
