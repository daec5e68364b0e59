"""Vertex costs, rectilinear and directed trees."""

import io
import sys
from dataclasses import replace
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from oracles import ROOT, assert_is_steiner_tree, brute_force, published_optima, random_instance, small_instances
from test_instance_files import STP, read

import steiner_gpu as sg

THOROUGH_GA = {"population": 64, "runs": 2, "mutation_rate": 0.3, "generations": 10}


def with_tolls(instance, seed):
    rng = np.random.default_rng(seed)
    return replace(instance, vertex_costs=rng.integers(0, 4, len(instance.labels)) * instance.costs.max().item() / 2)


def test_vertex_costs_equal_brute_force(backend):
    for seed, plain in enumerate(small_instances(7 if backend == "cuda" else 28)):
        instance = with_tolls(plain, seed)
        optimum = pytest.approx(brute_force(instance))
        for result in (sg.solve(instance, backend=backend, **THOROUGH_GA), sg.solve(instance, backend=backend)):
            assert_is_steiner_tree(instance, result)
            assert result.cost == optimum


def test_a_price_function_equals_brute_force(backend):
    kinds = set()
    for instance in small_instances(4 if backend == "cuda" else 21):
        step, terminals = instance.costs.max().item(), len(instance.terminals)

        def price(masks, step=step, terminals=terminals):
            kinds.add(type(masks))
            counts = masks.sum(axis=1)
            return step * (((counts.get() if backend == "cuda" else counts) - terminals + 1) // 2)

        optimum = pytest.approx(brute_force(instance, lambda chosen, step=step: step * ((len(chosen) + 1) // 2)))
        for options in (THOROUGH_GA, {}):
            assert sg.solve(instance, backend=backend, vertex_costs=price, **options).cost == optimum
    assert kinds == {sys.modules["cupy" if backend == "cuda" else "numpy"].ndarray}


def test_a_price_function_sees_the_instance_s_columns():
    edges = [("far", "away", 1), ("a", "x", 1), ("x", "b", 1), ("a", "y", 2), ("y", "b", 2)]
    instance = sg.Instance.from_edges(edges, ["a", "b"])
    result = sg.solve(instance, vertex_costs=lambda masks: 1e12 * masks[:, instance.labels.index("x")] + 0.5)
    assert (result.cost, result.vertices) == (4.5, ["a", "b", "y"])
    for wrong in (lambda masks: -masks.sum(axis=1), lambda masks: 3, lambda masks: masks.sum(axis=1) * np.nan):
        with pytest.raises(sg.InputError, match="vertex cost function"):
            sg.solve(instance, vertex_costs=wrong)


def test_an_error_in_a_price_function_reaches_the_caller(cpu_backend):
    def price(masks):
        if len(masks) > 100:
            raise KeyError("mine")
        return masks.sum(axis=1)

    with pytest.raises(KeyError, match="mine"):
        sg.solve(random_instance(0, 40, 80, 5), backend=cpu_backend, vertex_costs=price)


def test_sources_of_vertex_costs_and_that_terminals_are_free(tmp_path):
    (tmp_path / "tolls.csv").write_text("Cost;Vertex\n100;1\n0,5;2\n")
    graph = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": 1}), ("a", "c", {"weight": 10})])
    nx.set_node_attributes(graph, {"b": 9}, "toll")
    assert (
        sg.solve(read(STP.replace("EOF", "SECTION NodeWeights\nNW 100\nNW 0.5\nNW 100\nNW 7\nEND\nEOF"))).cost == 11.5
    )
    assert sg.solve(read(STP, vertex_costs=tmp_path / "tolls.csv")).cost == 11.5
    assert sg.solve(read(STP), vertex_costs={1: 100, 2: 0.5}).cost == 11.5
    assert list(sg.steiner_tree(graph, "ac", vertex_weight="toll")) == ["a", "c"]


def test_reductions_do_not_run_on_variants():
    result = sg.solve(with_tolls(random_instance(0, 9, 20, 3), 0), method="ga", reduce=True, generations=5)
    assert "no reduction ran" in result.notes[0]


@pytest.mark.parametrize("options", [{}, THOROUGH_GA], ids=["auto", "ga"])
def test_directed_equals_brute_force(cpu_backend, options):
    for seed, instance in enumerate(small_instances(35, root=0)):
        instance = with_tolls(instance, seed) if seed % 5 == 0 else instance
        result = sg.solve(instance, backend=cpu_backend, **options)
        assert_is_steiner_tree(instance, result)
        assert result.cost == pytest.approx(brute_force(instance))


def test_directed_ga_is_the_same_on_both_backends(native):
    instance = random_instance(1, 40, 200, 8, "zeros", root=0)
    a, b = (sg.solve(instance, backend=name, preset="paper", runs=4, generations=30) for name in ("native", "numpy"))
    assert (a.history, a.edges) == (b.history, b.edges)


def test_directed_published_optima(data, native):
    for path in (data / "directed").iterdir():
        result = sg.solve(path, generations=20)
        assert_is_steiner_tree(sg.read(path), result)
        assert result.lower_bound <= result.cost == published_optima(data)[path.stem]


def test_directed_refusals():
    graph = nx.DiGraph(["ra", "br", "cb"])
    assert list(sg.steiner_tree(graph, ["a"], root="r").edges) == [("r", "a")]
    with pytest.raises(sg.DisconnectedError, match="cannot reach these terminals: 'b', 'c'"):
        sg.steiner_tree(graph, "abc", root="r")
    with pytest.raises(sg.BackendUnavailableError, match="directed"):
        sg.steiner_tree(graph, "a", root="r", backend="cuda")


def rectilinear_optimum(points):
    """Try every set of Hanan points under the city-block distance."""

    def spanning_length(members):
        graph = nx.Graph((p, q, {"weight": abs(p[0] - q[0]) + abs(p[1] - q[1])}) for p, q in combinations(members, 2))
        return nx.minimum_spanning_tree(graph).size("weight")

    extra = set(product(*zip(*points, strict=True))) - points
    return min(spanning_length(points.union(chosen)) for size in range(3) for chosen in combinations(extra, size))


def test_rectilinear_with_duplicate_and_collinear_points(backend):
    for seed in range(4 if backend == "cuda" else 25):
        points = np.random.default_rng(seed).integers(-2, 3, (4, 2)) / 2
        points = np.vstack([points, points[:1]])
        for options in (THOROUGH_GA | {"generations": 30}, {}):
            result = sg.solve(points, metric="rectilinear", backend=backend, **options)
            assert result.cost == rectilinear_optimum(set(map(tuple, points.tolist())))
            drawing = nx.Graph(result.segments)
            assert all(p[0] == q[0] or p[1] == q[1] for p, q in drawing.edges)
            assert np.abs(np.diff(result.segments, axis=1)).sum() == result.cost
            assert nx.is_tree(drawing)
            assert set(drawing) >= set(map(tuple, points.tolist()))
            assert all(drawing.degree[point] > 2 for point in result.steiner_points)


def test_rectilinear_cross_from_a_table():
    instance = sg.read(io.StringIO("pin;Y;X\nn;0,2;0,1\ns;0;0,1\ne;0,1;0,3\nw;0,1;0\n"), metric="rectilinear")
    result = sg.solve(instance, metric="rectilinear")
    assert (result.cost, result.steiner_points, result.optimal) == (0.5, [(0.1, 0.1)], True)
    with pytest.raises(sg.InputError, match="--metric rectilinear"):
        sg.solve(instance)


def test_rectilinear_limits():
    assert [sg.solve(points, metric="rectilinear").cost for points in ([(1, 2)], [(1, 2), (1, 2)])] == [0, 0]
    with pytest.warns(sg.SteinerWarning, match="no terminals"):
        assert sg.solve([], metric="rectilinear").cost == 0
    with pytest.raises(sg.InputError, match="limit"):
        sg.solve(np.random.default_rng(0).random((100_000, 2)), metric="rectilinear")
    with pytest.raises(sg.InputError, match="line 4: this looks like a row of totals"):
        sg.read(io.StringIO("pin,x,y\na,1,2\nb,3,4\nTotal,4,6\n"), metric="rectilinear")
    with pytest.raises(sg.InputError, match="finite"):
        sg.solve([(0, 0), (np.nan, 1)], metric="rectilinear")


def test_rectilinear_published_optima(data, native):
    optima = published_optima(data)
    for path in data.glob("steinlib/ES[12]0FST/*.stp"):
        result = sg.solve(path, metric="rectilinear", target=optima[path.stem], generations=100)
        assert result.lower_bound <= result.cost == optima[path.stem]


def test_real_point_files(data, native):
    for name, optimum in (("estein10_1", 2.2920745), ("estein10_2", 1.9134104)):
        assert sg.solve(data / f"points/{name}.stp", metric="rectilinear").cost == pytest.approx(optimum, abs=1e-12)
    with pytest.warns(sg.SteinerWarning, match="20 are listed"):
        assert len(sg.read(data / "points/estein20_1.stp").labels) == 20
    with pytest.raises(sg.InputError, match=r"1000 instances.*--pick"):
        sg.read(data / "points/deg10.stp")
    for pick in (2, "deg10-0001"):
        assert sg.read(data / "points/deg10.stp", pick=pick).coordinates[0].tolist() == [4179, 8820]


@pytest.mark.parametrize(
    ("file", "reading"),
    [
        ("river.stp", {}),
        ("pins.csv", {"metric": "rectilinear"}),
        ("towns.csv", {"terminals": "Ashby,Fenwick,Hale", "vertex_costs": ROOT / "examples/relays.csv"}),
    ],
)
def test_variants_go_through_sweeps(file, reading, tmp_path):
    path = ROOT / "examples" / file
    instance = sg.read(path, **reading)
    for row in sg.sweep(path, tmp_path / "s.db", method=["auto", "ga"], runs=2, generations=20, **reading):
        options = row["settings"] | {"seed": row["seed"], "runs": 1}
        alone = sg.solve(instance, metric=reading.get("metric"), **options)
        assert (alone.method, alone.cost) == (row["method"], row["cost"])
