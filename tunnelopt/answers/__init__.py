"""A file for each question that a user asks."""
