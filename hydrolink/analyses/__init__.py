"""The analyses that a study can ask for, each in a folder or module of its own."""
