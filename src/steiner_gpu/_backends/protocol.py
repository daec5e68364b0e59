"""What every backend provides. The GA driver knows nothing else about them."""

from typing import Any, Protocol

from .._graph.graph import Graph, Weights
from .._model.clock import Clock
from .batch import Batch, Genomes


class Population(Protocol):
    """A batch of runs whose individuals stay in the backend's memory."""

    def advance(self, generations: int, clock: Clock) -> Weights:
        """Breed, evaluate, record and replace, up to so many times, and bring `batch.runs` up to date.

        Return each run's best after each generation, a row per generation; NO_TREE where it did not run.
        """

    def champions(self) -> Genomes:
        """Return each run's best connected individual."""


class Engine(Protocol):
    """A backend bound to one graph."""

    def evaluate(self, masks: Any) -> tuple[Any, Any]:
        """Return the forest weights and component counts of validated masks, with the terminals set."""

    def capacity(self) -> int:
        """Return how many individuals a population may hold at once."""

    def populate(self, batch: Batch) -> Population: ...


class Backend(Protocol):
    name: str

    def describe(self) -> str:
        """Say what it runs on, or raise BackendUnavailableError with what is missing and how to get it."""

    def as_array(self, masks: Any) -> Any:
        """Return masks as the kind of array that this backend computes with."""

    def bind(self, graph: Graph, threads: int) -> Engine: ...
