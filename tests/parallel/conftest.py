from tests.experiments.conftest import no_figures

__all__ = ["no_figures"]
