"""The IGA's probabilities and catastrophes. Try: python plot_logbook.py PROJECT iga.png"""

import sys

import numpy as np
from deap.tools import Logbook
from matplotlib.figure import Figure

import tunnelopt


def plot(project, picture, generations=200):
    logbook, settings = Logbook(), {"generations": generations, "gap": False}
    tunnelopt.solve(project, algorithm="iga", settings=settings, logbook=logbook)
    generation = logbook.select("gen")

    figure = Figure(figsize=(8, 9), layout="constrained")
    cost, diversity, chances, gains = panels = figure.subplots(4, sharex=True)
    cost.plot(generation, np.array(logbook.select("avg")) / 1e6, "grey", label="mean if on time")
    cost.plot(generation, np.array(logbook.select("best")) / 1e6, "black", label="best so far")
    diversity.plot(generation, logbook.select("diversity"), "black", label="genes that differ")
    struck = [record["gen"] for record in logbook if record["renewed"]]
    diversity.plot(struck, [0] * len(struck), "^", color="crimson", label="catastrophe")
    for name in ("crossover", "mutation"):
        chapter = logbook.chapters[name]
        chances.plot(generation, chapter.select("probability"), label=name)
        gains.step(generation, np.cumsum(chapter.select("improved")), where="post", label=name)

    titles = ("Cost, millions", "Diversity", "Mean probability", "Improved children so far")
    for panel, title in zip(panels, titles, strict=True):
        panel.set_ylabel(title)
        panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    gains.set_xlabel("Generation")
    figure.savefig(picture, dpi=110)
    return logbook


if __name__ == "__main__":
    plot(*sys.argv[1:3])
