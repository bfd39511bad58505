"""What the authors of plug-ins and studies may use beyond `tunnelopt`. See docs/kit.md."""

from typing import TYPE_CHECKING

from tunnelopt.common.lazy import lazy_names

if TYPE_CHECKING:
    from tunnelopt.answers.solve import result_of
    from tunnelopt.common.validation import Amount, Count, Positive, Share
    from tunnelopt.kit import rows
    from tunnelopt.kit.batch import Batch, Job, problem_of
    from tunnelopt.kit.drawing import drawn
    from tunnelopt.kit.files import Folder, read_config
    from tunnelopt.messages import joined, message
    from tunnelopt.model.goal import Goal
    from tunnelopt.model.timing import face_days
    from tunnelopt.parallel.tasks import Failure
    from tunnelopt.search.annealing.annealer import Annealer
    from tunnelopt.search.annealing.moves import Moves
    from tunnelopt.search.evaluator import LimitReached
    from tunnelopt.search.fitness import Problem
    from tunnelopt.search.islands import Islands
    from tunnelopt.search.loop import PopulationSize
    from tunnelopt.search.search import Proof, searched

__all__ = [
    "Amount",
    "Annealer",
    "Batch",
    "Count",
    "Failure",
    "Folder",
    "Goal",
    "Islands",
    "Job",
    "LimitReached",
    "Moves",
    "PopulationSize",
    "Positive",
    "Problem",
    "Proof",
    "Share",
    "drawn",
    "face_days",
    "joined",
    "message",
    "problem_of",
    "read_config",
    "result_of",
    "rows",
    "searched",
]

_HOMES = {
    "answers.solve": "result_of",
    "common.validation": "Amount Count Positive Share",
    "kit.batch": "Batch Job problem_of",
    "kit.drawing": "drawn",
    "kit.files": "Folder read_config",
    "messages": "joined message",
    "model.goal": "Goal",
    "model.timing": "face_days",
    "parallel.tasks": "Failure",
    "search.annealing.annealer": "Annealer",
    "search.annealing.moves": "Moves",
    "search.evaluator": "LimitReached",
    "search.fitness": "Problem",
    "search.islands": "Islands",
    "search.loop": "PopulationSize",
    "search.search": "Proof searched",
}

if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, _HOMES)
