"""Builds the harness around some CUDA source, and sends it launches."""

import atexit
import hashlib
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


class KernelFault(RuntimeError):
    pass


@cache
def _build(source):
    folder = tempfile.TemporaryDirectory(prefix=hashlib.sha256(source.encode()).hexdigest()[:8])
    atexit.register(folder.cleanup)
    names = " ".join(f"KERNEL({name})" for name in re.findall(r"__global__ void (\w+)", source))
    Path(folder.name, "kernels.inc").write_text(f"{source}\n#define KERNELS {names}\n")
    program = Path(folder.name, "server")
    flags = [
        "-std=c++17",
        "-O1",
        "-g1",
        "-fno-strict-aliasing",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover",
    ]
    subprocess.run(["g++", *flags, "-I", folder.name, HERE / "server.cpp", "-o", program], check=True)
    return program


class Harness:
    def __init__(self, source):
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen([_build(source)], stdin=-1, stdout=-1, stderr=self._log)
        listing = self._process.stdout.readline().decode().split(";")[:-1]
        # As the C++ compiler sees them, which is independent of how the backend parses the source.
        self.signatures = {name: [word.split(":") for word in words] for name, *words in map(str.split, listing)}
        self._launches = 0

    def launch(self, name, blocks, threads, shared_bytes, arrays):
        self._launches += 1
        written = [access == "out" for access, _ in self.signatures[name]]
        header = [list(self.signatures).index(name), blocks, threads, shared_bytes, self._launches, len(arrays)]
        parts = [np.array(header, np.int64).tobytes()]
        for array, is_written in zip(arrays, written, strict=True):
            parts += [np.array([is_written, array.nbytes], np.int64).tobytes(), array.tobytes()]
        self._process.stdin.write(b"".join(parts))
        self._process.stdin.flush()
        if self._process.stdout.read(1) != b"!":
            self._process.wait()
            self._log.seek(0)
            raise KernelFault(f"{name}: {self._log.read().decode()[:3000]}")
        for array, is_written in zip(arrays, written, strict=True):
            if is_written:
                array[...] = np.frombuffer(self._process.stdout.read(array.nbytes), array.dtype).reshape(array.shape)

    def close(self):
        self._process.kill()
        self._process.communicate()
        self._log.close()
