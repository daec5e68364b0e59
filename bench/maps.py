"""The time and memory in which a large made-up town becomes a graph. Each format is read in a process of its own."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from measuring import hardware, table

_READ = """
import re, sys, time
start = time.perf_counter()
import steiner_gpu as sg
instance = sg.read(sys.argv[1], terminals=sys.argv[2])
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(len(instance.labels), len(instance.costs), round(time.perf_counter() - start, 1), peak >> 10)
"""


def town(streets: int, buildings: int) -> tuple[np.ndarray, np.ndarray]:
    """Blocks of about 80 m in degrees, with a bend in each street, and square buildings."""
    rng, side = np.random.default_rng(0), int(np.ceil(np.sqrt(streets / 2))) + 1
    corners = (np.indices((side, side)).T + rng.uniform(-0.2, 0.2, (side, side, 2))) * 0.0008 + (10, 50)
    starts = np.vstack([corners[:-1].reshape(-1, 2), corners[:, :-1].reshape(-1, 2)])[:streets]
    ends = np.vstack([corners[1:].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)])[:streets]
    bends = (starts + ends) / 2 + rng.normal(0, 2e-5, starts.shape)
    x, y = (rng.uniform(0, side - 1, (buildings, 2)) * 0.0008 + (10, 50)).T
    return shapely.linestrings(np.stack([starts, bends, ends], 1).round(7)), shapely.box(x, y, x + 1e-4, y + 1e-4)


def write(path: Path, shapes: np.ndarray) -> Path:
    numbers = [np.arange(len(shapes))]
    pyogrio.raw.write(path, shapely.to_wkb(shapes), numbers, ["id"], geometry_type=shapes[0].geom_type, crs="EPSG:4326")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streets", type=int, default=200_000)
    parser.add_argument("--buildings", type=int, default=20_000)
    arguments = parser.parse_args()
    layers, rows = town(arguments.streets, arguments.buildings), []
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("geojson", "gpkg", "shp"):
            files = [write(Path(folder, f"{number}.{suffix}"), shapes) for number, shapes in enumerate(layers)]
            rows.append([suffix, *subprocess.check_output([sys.executable, "-c", _READ, *files], text=True).split()])
    print(f"{hardware()}; {arguments.streets:,} streets of two segments, {arguments.buildings:,} buildings\n")
    print(table(["Format", "Vertices", "Edges", "Seconds, imports included", "Peak MB"], rows))


if __name__ == "__main__":
    main()
