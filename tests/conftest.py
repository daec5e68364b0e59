import os
import shutil
import sys
from pathlib import Path

import pytest
from cuda_harness.fake_cupy import FakeCupy
from hypothesis import settings

import steiner_gpu as sg
from steiner_gpu import _backends, _extension

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
INSTRUCTION_SETS = _extension.native.instruction_sets() if _extension.native else ["portable"]
CPU_BACKENDS = ["numpy", *(f"native-{name}" for name in INSTRUCTION_SETS)]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """With STEINER_GPU_NO_SKIPS set, as in CI, only a missing GPU excuses a test."""
    report = yield
    if report.skipped and os.environ.get("STEINER_GPU_NO_SKIPS") and not item.get_closest_marker("gpu"):
        report.outcome, report.longrepr = "failed", f"skipped, which STEINER_GPU_NO_SKIPS forbids: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session")
def native():
    if _extension.native is None:
        pytest.skip("the native extension is not built")


@pytest.fixture(scope="session")
def compiler():
    if not (shutil.which("g++") and sys.platform == "linux"):
        pytest.skip("this needs g++ on Linux")


@pytest.fixture
def without_native(monkeypatch):
    monkeypatch.setattr(_extension, "native", None)


@pytest.fixture
def emulate(compiler, monkeypatch):
    """Return a function that puts the CPU harness in CuPy's place."""
    made = []

    def install(**device):
        made.append(FakeCupy(**device))
        monkeypatch.setitem(sys.modules, "cupy", made[-1])
        return made[-1]

    yield install
    for cupy in made:
        cupy.close()


@pytest.fixture(params=CPU_BACKENDS)
def cpu_backend(request, monkeypatch):
    return _set_up_backend(request, monkeypatch)


@pytest.fixture(params=[*CPU_BACKENDS, "harness", pytest.param("gpu", marks=pytest.mark.gpu)])
def backend(request, monkeypatch):
    return _set_up_backend(request, monkeypatch)


def _set_up_backend(request, monkeypatch):
    if request.param == "numpy":
        return "numpy"
    if request.param.startswith("native"):
        request.getfixturevalue("native")
        monkeypatch.setenv("STEINER_GPU_SIMD", request.param.removeprefix("native-"))
        return "native"
    if request.param == "harness":
        request.getfixturevalue("emulate")()
    else:
        try:
            _backends.load("cuda")
        except sg.BackendUnavailableError:
            pytest.skip("there is no CUDA device")
    return "cuda"


@pytest.fixture(params=["auto", "ga", "key-ga", "memetic", "trim", "sdh", "sph", "adh", "auto-without-native"])
def method(request):
    if request.param == "memetic":
        request.getfixturevalue("native")
    if request.param == "auto-without-native":
        request.getfixturevalue("without_native")
    return request.param.removesuffix("-without-native")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and return its status, output and messages."""
    from steiner_gpu._cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
