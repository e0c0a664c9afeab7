"""The commands that make whatever the repository stores, and does not compute at each build."""
