"""The page: a door onto the public API for those who never open a terminal."""
