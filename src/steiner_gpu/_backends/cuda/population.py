"""A batch of runs that lives on the device. A generation is a fixed list of launches."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._graph.graph import Graph, Price, Weights
from ..._model.clock import Clock
from ..batch import BEST_FOR_WORST, FIBONACCI, NO_TREE, RANK, ROULETTE, Batch, Genomes
from .device import WARP, Device, Launch
from .evaluation import DeviceGraph

_SORT_TILE = 64


class CudaPopulation:
    def __init__(self, device: Device, graph: Graph, on_device: DeviceGraph, batch: Batch) -> None:
        self._device, self._batch = device, batch
        cupy, count, runs = device.cupy, batch.size, batch.runs
        state: dict[str, Any] = {
            "count": count,
            "population": batch.population,
            "genes": graph.genes,
            "runs": cupy.asarray(batch.run_table),
            "starters": cupy.asarray(batch.starters),
            "mutation_tables": cupy.asarray(batch.mutation_tables),
            "rank_wheels": cupy.asarray(batch.rank_wheels),
            "champions": cupy.zeros((len(runs), graph.words), np.uint64),
            "trace": cupy.empty((self._trace_rows(), len(runs)), np.int64),
            "fresh": cupy.zeros(count, bool),
        }
        state |= {name: cupy.zeros(count * graph.words, np.uint64) for name in ("parents", "children")}
        state |= {name: cupy.zeros(count, np.int64) for name in ("objective", "child_objective", "wheel")}
        state |= {name: cupy.zeros(count, np.int32) for name in ("components", "order", "child_order", "spare_order")}
        self._state = state

        evaluate = on_device.evaluation(
            count,
            genomes=state["children"],
            fresh=state["fresh"],
            first=0,
            costs=state["child_objective"],
            components=state["components"],
        )
        self._make_children: list[Callable[[], None]] = [self._per_slot("breed"), evaluate]
        if graph.gene_weights is not None:
            self._make_children.append(
                self._per_slot("add_gene_weights", gene_weights=cupy.asarray(graph.gene_weights))
            )
        if graph.price:
            self._make_children.append(self._pricing(graph.price))
        self._record = self._per_run("record", trace_row=...)

        selective = bool((runs["replacement"] == BEST_FOR_WORST).any())
        self._turn_over = self._sorting("child_objective", "child_order") if selective else []
        self._turn_over.append(self._per_slot("replace"))
        if selective or np.isin(runs["selection"], (FIBONACCI, RANK)).any():
            self._turn_over += self._sorting("objective", "order")
        if (runs["selection"] == ROULETTE).any():
            self._turn_over.append(self._per_run("build_wheel"))

    def advance(self, generations: int, clock: Clock) -> Weights:
        trace = np.full((generations, len(self._batch.runs)), NO_TREE, np.int64)
        for first in range(0, generations, self._trace_rows()):
            rows = min(self._trace_rows(), generations - first)
            for row in range(rows):
                for step in self._make_children:
                    step()
                self._record(np.int32(row))
                for step in self._turn_over:
                    step()
            trace[first : first + rows] = self._state["trace"][:rows].get()
        self._batch.run_table[:] = self._state["runs"].get()
        return trace

    def champions(self) -> Genomes:
        champions: Genomes = self._state["champions"].get()
        return champions

    def _trace_rows(self) -> int:
        """The trace takes no more room than the objectives do, except in a tiny batch."""
        return min(self._batch.most_generations, 256, max(self._batch.population, 2**14 // len(self._batch.runs), 16))

    def _per_slot(self, kernel: str, **arguments: Any) -> Launch:
        return self._device.per_item(kernel, self._batch.size, **self._state | arguments)

    def _per_run(self, kernel: str, **arguments: Any) -> Launch:
        threads = min(self._device.threads_per_block, -(-self._batch.population // WARP) * WARP)
        return self._device.prepare(kernel, len(self._batch.runs), threads, 8 * WARP, **self._state | arguments)

    def _sorting(self, objective_name: str, order_name: str) -> list[Launch]:
        objective = self._state[objective_name]
        merges = ((self._batch.population - 1) // _SORT_TILE).bit_length()
        # Passes alternate between two arrays, and the last must land in the named one.
        buffers = self._state[order_name], self._state["spare_order"]
        launches = [self._per_slot("sort_tiles", tile=_SORT_TILE, objective=objective, order=buffers[merges % 2])]
        for done in range(merges):
            order, merged = buffers[(merges - done) % 2], buffers[(merges - done - 1) % 2]
            tile = _SORT_TILE << done
            launches.append(self._per_slot("merge_tiles", tile=tile, objective=objective, order=order, merged=merged))
        return launches

    def _pricing(self, price: Price) -> Callable[[], None]:
        """The user's function sees device masks. Its answer is checked on the host, which costs a synchronisation."""
        cupy, count, columns = self._device.cupy, self._batch.size, len(price.column_vertices)
        masks, prices = cupy.empty((count, columns), bool), cupy.empty(count, np.int64)
        unpack = self._device.per_item(
            "unpack_masks",
            count * columns,
            genomes=self._state["children"],
            column_vertices=cupy.asarray(price.column_vertices),
            columns=columns,
            masks=masks,
            **self._state,
        )
        add = self._per_slot("add_prices", prices=prices)

        def step() -> None:
            unpack()
            prices.set(price.to_weights(price.function(masks), count))
            add()

        return step
