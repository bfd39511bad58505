"""The search framework: chromosome, DEAP fitness, evaluator, loop and registry."""
