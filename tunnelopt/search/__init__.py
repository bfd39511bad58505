"""The chromosome, the DEAP fitness, the evaluator, the loop and the toolbox."""
