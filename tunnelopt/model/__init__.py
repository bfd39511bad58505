"""The tunnel, its plans and their prices. Pure: no files and no DEAP."""
