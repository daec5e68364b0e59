"""The CUDA source that ships with the package."""

import re
from functools import cache
from pathlib import Path

UNITS = ("cuda/masks.cu", "cuda/evaluate.cu", "cuda/evolve.cu", "cuda/windows.cu")
_DTYPES = {"u8": "bool", "int": "int32", "u32": "uint32", "i64": "int64", "u64": "uint64"}


def kernel_folder() -> Path:
    package = Path(__file__).resolve().parents[2]
    installed = package / "kernels"
    return installed if installed.is_dir() else package.parents[1] / "kernels"  # an editable install


@cache
def whole_source() -> str:
    """Inline the includes, since CuPy's disk cache would not notice a change in one."""
    seen: set[Path] = set()

    def expand(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)
        text = path.read_text(encoding="utf-8").replace("#pragma once", "")
        return re.sub(r'#include "(.+)"', lambda match: expand((path.parent / match[1]).resolve()), text)

    return "".join(expand(kernel_folder() / unit) for unit in UNITS)


@cache
def signatures() -> dict[str, list[tuple[str, str, bool]]]:
    """Return each kernel's parameters as (name, dtype, is a pointer)."""
    kernels = re.findall(r"__global__ void (\w+)\((.*?)\)", whole_source(), re.DOTALL)
    return {
        kernel: [
            (name, _DTYPES[kind], bool(star)) for kind, star, name in re.findall(r"(\w+)(\*?)\s+(\w+)(?:,|$)", text)
        ]
        for kernel, text in kernels
    }
