"""Evaluator throughput on every backend here, beside what a user would write instead. Answers are checked first."""

import argparse
import sys
from pathlib import Path

import graphs
import numpy as np
import rivals
from measuring import best_times, hardware, seconds, table

import steiner_gpu as sg
from steiner_gpu import _backends
from steiner_gpu._model.limits import usable_cores

BATCHES = (1, 10, 100, 1000, 10_000, 100_000)
SECONDS_PER_CALL = 0.15
DEVICE, TRANSFERS = "cuda", "cuda with transfers"


def backends() -> dict[str, str]:
    found = {}
    for name in _backends.NAMES:
        try:
            found[name] = _backends.load(name).describe()
        except sg.BackendUnavailableError as error:
            print(f"left out: {error}", file=sys.stderr)
    return found


def contenders(instance: sg.Instance, names: dict[str, str]) -> dict[str, rivals.Evaluate]:
    """Ours are warm: they have seen enough individuals to have made any plan that they will make."""
    ours = {TRANSFERS if name == "cuda" else name: sg.Evaluator(instance, name, threads=1) for name in names}
    if "native" in names and usable_cores() > 1:
        ours[f"native, {usable_cores()} threads"] = sg.Evaluator(instance, "native")
    masks = random_masks(instance, min(16_384, 2**25 // len(instance.labels)), 0.5)
    for name, evaluator in ours.items():
        evaluator.evaluate(masks[:512] if name == "numpy" else masks)
    return {name: evaluator.evaluate for name, evaluator in ours.items()} | {
        name: rival(instance) for name, rival in rivals.available().items()
    }


def random_masks(instance: sg.Instance, count: int, density: float) -> np.ndarray:
    masks = np.random.default_rng(count).random((count, len(instance.labels)), np.float32) < density
    masks[:, instance.terminal_indices] = True
    return masks


def device_seconds(evaluate: rivals.Evaluate, masks: np.ndarray) -> float:
    """Time with CUDA events, the masks and the answers staying on the device."""
    import cupy

    on_device, start, end, times = cupy.asarray(masks), cupy.cuda.Event(), cupy.cuda.Event(), []
    for _ in range(6):
        start.record()
        evaluate(on_device)
        end.record()
        end.synchronize()
        times.append(cupy.cuda.get_elapsed_time(start, end) / 1000)
    return min(times[1:])


def microseconds(all_ways: dict[str, rivals.Evaluate], masks: np.ndarray) -> dict[str, float]:
    """Per individual. A slow contender gets as much of the batch as it can do in a moment."""
    expected, parts = all_ways["SciPy loop"](masks[:4]), {}
    for name, evaluate in all_ways.items():
        count = 4
        while count < len(masks) and seconds(lambda: evaluate(masks[:count])) < SECONDS_PER_CALL / 4:  # noqa: B023
            count *= 4
        parts[name] = masks[:count]
        if not np.allclose(np.array(evaluate(parts[name]))[:, :4], expected, rtol=1e-9):
            sys.exit(f"{name} disagrees with SciPy")
    times = best_times(*(lambda name=name: all_ways[name](parts[name]) for name in parts), rounds=3)
    found = {name: 1e6 * time / len(parts[name]) for name, time in zip(parts, times, strict=True)}
    if TRANSFERS in all_ways:
        found = {DEVICE: 1e6 * device_seconds(all_ways[TRANSFERS], masks) / len(masks)} | found
    return found


def plot(
    by_batch: dict[int, dict[str, float]], by_size: dict[int, dict[str, float]], titles: list[str], path: Path
) -> None:
    from steiner_gpu._plots.canvas import COLOURS, MARKERS, figure_at, text

    with figure_at(path, 11, 4.8) as figure:
        panels = zip(
            figure.subplots(1, 2), (by_batch, by_size), ("individuals in a batch", "edges"), titles, strict=True
        )
        for axes, points, label, title in panels:
            for index, name in enumerate(next(iter(points.values()))):
                rates = [1e6 / row[name] for row in points.values()]
                style = {"color": COLOURS[index % 8], "marker": MARKERS[index % 8], "markersize": 4}
                axes.loglog(list(points), rates, "--" if "loop" in name or "C++" in name else "-", label=name, **style)
            axes.set(xlabel=label, ylabel="individuals per second", title=text(title))
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
        figure.suptitle(hardware(), fontsize=9)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="instances to use in place of generated graphs")
    parser.add_argument("--density", type=float, default=0.5, help="the share of non-terminals that are set")
    parser.add_argument("--out", type=Path, default=Path("bench-results"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    family = [sg.read(file) for file in arguments.files] or [
        graphs.random_graph(n, 2 * n) for n in (100, 500, 2500, 25_000)
    ]
    others = [] if arguments.files else [graphs.random_graph(500, 12_500), graphs.grid(30), graphs.complete(100)]
    names, by_graph = backends(), {}
    for instance in family + others:
        print(f"measuring {instance.name}", file=sys.stderr)
        masks = random_masks(instance, min(65_536, 2**28 // len(instance.labels)), arguments.density)
        by_graph[instance] = microseconds(contenders(instance, names), masks)
    first = contenders(family[0], names)
    sizes = [count for count in BATCHES if count * len(family[0].labels) <= 2**28]
    by_batch = {count: microseconds(first, random_masks(family[0], count, arguments.density)) for count in sizes}

    def rows(heading: str, results: dict) -> str:
        cells = [[key, *(f"{float(f'{time:.3g}'):,g}" for time in row.values())] for key, row in results.items()]
        return table([heading, *next(iter(results.values()))], cells)

    report = (
        f"{hardware()}; {'; '.join(f'{name}: {detail}' for name, detail in names.items())}\n\n"
        f"Microseconds per individual, at mask density {arguments.density}:\n\n"
        f"{rows('Graph', {instance.name: row for instance, row in by_graph.items()})}\n"
        f"{rows(f'Batch on {family[0].name}', by_batch)}"
    )
    print(report)
    (arguments.out / "throughput.md").write_text(report)
    by_size = {len(instance.costs): by_graph[instance] for instance in sorted(family, key=lambda i: len(i.costs))}
    titles = [family[0].name, "the given files" if arguments.files else "random graphs with two edges per vertex"]
    plot(by_batch, by_size, titles, arguments.out / "throughput.png")


if __name__ == "__main__":
    main()
