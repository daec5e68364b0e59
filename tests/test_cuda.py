"""What is particular to the cuda backend. Nothing here runs on a GPU unless it is marked so."""

import sys
from importlib import metadata

import cuda_resources
import numpy as np
import pytest
from cuda_harness.process import KernelFault
from oracles import ROOT, hard_instance, random_instance

import steiner_gpu as sg
from steiner_gpu._backends.cuda.source import signatures
from steiner_gpu._ga import driver
from steiner_gpu._sweep.runner import _worker_environments
from steiner_gpu._sweep.spec import Spec


def agrees_with_numpy(instance, count=6):
    masks = np.random.default_rng(0).random((count, len(instance.labels))) < 0.7
    return np.array_equal(*(sg.Evaluator(instance, name).evaluate(masks) for name in ("cuda", "numpy")))


@pytest.mark.parametrize("target", cuda_resources.TARGETS)
def test_nvrtc_compiles_every_kernel_without_spills(target):
    try:
        usage = cuda_resources.compile_for(target)
    except metadata.PackageNotFoundError:
        pytest.skip("nvidia-cuda-nvrtc is not installed")
    assert usage.keys() == signatures().keys()
    for name, (registers, spilled_bytes, stack_bytes) in usage.items():
        assert (spilled_bytes, stack_bytes) == (0, 0), name
        assert registers <= 64, name


@pytest.mark.parametrize("threads", [32, 256])
@pytest.mark.parametrize(
    ("kernel", "vertices", "edges"),
    [
        ("evaluate_small", 31, 90),
        ("evaluate_dense", 70, 1500),
        ("evaluate_large", 700, 6000),
        ("evaluate_huge", 1200, 2000),
    ],
)
def test_each_kind_of_graph_gets_its_kernel(emulate, kernel, vertices, edges, threads):
    cupy = emulate(threads=threads)
    assert agrees_with_numpy(random_instance(1, vertices, edges, 5, "shorts"), 150 if vertices < 50 else 6)
    assert [name for name in cupy.counts if name.startswith("evaluate")] == [kernel]


def test_harness_fails_when_a_barrier_is_removed(emulate):
    barrier = "__syncthreads();  // choices made"

    def without_barrier(source):
        assert barrier in source
        return source.replace(barrier, "")

    emulate(edit_source=without_barrier)
    try:
        agrees = agrees_with_numpy(random_instance(1, 700, 6000, 5, "shorts"))
    except KernelFault:
        agrees = False
    assert not agrees


def test_a_generation_allocates_and_copies_nothing(emulate, monkeypatch):
    monkeypatch.setattr(driver, "_SECONDS_PER_LOOK", 1e6)  # so that the count of looks does not depend on speed
    counts = []
    for generations in (20, 84):
        cupy = emulate()
        sg.solve(random_instance(1, 30, 60, 6), backend="cuda", preset="paper", runs=3, generations=generations)
        counts.append(cupy.counts)
    assert counts[1]["breed"] - counts[0]["breed"] == 64
    assert counts[1]["allocations"] == counts[0]["allocations"]
    assert counts[1]["copies to host"] - counts[0]["copies to host"] == 2  # one look: the trace and the runs


def test_device_arrays_stay_on_the_device(backend):
    if backend != "cuda":
        with pytest.raises(sg.InputError, match="cannot read GPU arrays"):
            sg.Evaluator(hard_instance(3), backend).evaluate(type("Masks", (), {"__cuda_array_interface__": {}})())
        return
    instance = random_instance(1, 30, 60, 6, "decimals")
    evaluator, cupy = sg.Evaluator(instance, "cuda"), sys.modules["cupy"]
    masks = np.random.default_rng(0).random((40, 30)) < 0.5
    answer = evaluator.evaluate(cupy.asarray(masks))
    assert all(isinstance(part, cupy.ndarray) for part in answer)
    assert not getattr(cupy, "counts", {}).get("copies to host")
    assert np.array_equal([part.get() for part in answer], sg.Evaluator(instance, "numpy").evaluate(masks))


def test_a_converged_batch_on_the_device_goes_to_a_smaller_kernel(emulate, monkeypatch):
    monkeypatch.setattr("steiner_gpu._backends.cuda.engine._LEAST_TO_CONTRACT", 1)
    cupy, instance, rng = emulate(), random_instance(1, 700, 2000, 5), np.random.default_rng(0)
    masks = np.ones((20, 700), bool)
    masks[:, :5] = rng.random((20, 5)) < 0.5
    answer = sg.Evaluator(instance, "cuda").evaluate(cupy.asarray(masks))
    assert [name for name in cupy.counts if name.startswith("evaluate")] == ["evaluate_small"]
    one_by_one = [sg.Evaluator(instance, "numpy").evaluate(mask[None]) for mask in masks]
    assert np.array_equal([part.get() for part in answer], np.hstack(one_by_one))


def test_batches_too_large_for_the_device_are_split(emulate):
    cupy = emulate(memory=16_000)
    instance = random_instance(1, 30, 60, 6)
    assert agrees_with_numpy(instance, 400)
    assert cupy.counts["pack_masks"] > 1
    results = [sg.solve(instance, backend=name, preset="paper", runs=12, generations=4) for name in ("cuda", "numpy")]
    assert cupy.counts["breed"] > 10
    assert (results[0].history, results[0].edges) == (results[1].history, results[1].edges)


def test_a_graph_too_large_for_the_device_is_explained(emulate):
    emulate(memory=100)
    with pytest.raises(sg.BackendUnavailableError, match="no room for this graph"):
        sg.Evaluator(random_instance(1, 30, 60, 6), "cuda")


def test_the_default_method_sends_its_batches_to_the_device(emulate, native, monkeypatch):
    monkeypatch.setattr("steiner_gpu._memetic.batch_stage._MOST_GENERATIONS_PER_TURN", 1)
    cupy = emulate()
    on_cuda, on_cpu = (sg.solve(hard_instance(), backend=name, generations=6) for name in ("cuda", "native"))
    assert (on_cuda.method, on_cuda.backend) == ("memetic", "cuda")
    assert cupy.counts["search_windows"] > 0
    assert (on_cuda.edges, on_cuda.evaluations) == (on_cpu.edges, on_cpu.evaluations)


def test_with_a_time_limit_the_device_runs_key_ga_throughout(emulate, native):
    cupy = emulate()
    sg.Evaluator(hard_instance(3), "cuda")  # so that building the harness is not timed
    assert sg.solve(hard_instance(), backend="cuda", time_limit=2, threads=1).stop_reason == "time_limit"
    assert cupy.counts["search_windows"] > 0


def test_without_a_device_cuda_exits_4_and_auto_moves_on(emulate, cli):
    emulate(devices=0)
    status, _, message = cli("solve", ROOT / "examples/campus.stp", "--backend", "cuda")
    assert status == 4
    assert "no CUDA-capable device" in message
    assert "nvidia-smi" in message
    assert sg.solve(hard_instance(3), method="ga", generations=1).backend != "cuda"


def test_without_cupy_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(sg.BackendUnavailableError, match=r"pip install .*cuda13"):
        sg.Evaluator(hard_instance(3), "cuda")


def test_each_sweep_worker_gets_a_gpu_of_its_own(emulate, monkeypatch):
    emulate(devices=2)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3,5")
    environments = _worker_environments(Spec.from_keywords("any.stp", workers=2, backend="cuda"))
    assert environments == [{"CUDA_VISIBLE_DEVICES": "3"}, {"CUDA_VISIBLE_DEVICES": "5"}]
    with pytest.raises(sg.InputError, match="need a GPU each"):
        _worker_environments(Spec.from_keywords("any.stp", workers=3, backend="cuda"))
