"""From readings of progress to a distribution of the breakthrough day."""
