"""Example projects, which ship with the package."""
