"""The fast way through large tables: cells stay spans of the file's bytes, and only distinct labels become strings."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.labels import Indices, number_ends

Offsets = NDArray[np.intp]

_BYTES_KEPT = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_MOST_LABEL_BYTES = 256
_ROWS_AT_ONCE = 4096


class Cells(Sequence[str]):
    """One column. `octets` is UTF-8, with eight bytes to spare after the last cell."""

    def __init__(self, octets: NDArray[np.uint8], starts: Offsets, ends: Offsets) -> None:
        self.octets, self.starts, self.ends = octets, starts, ends

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, slice):
            return self._text(row).split("\n")[:-1]
        return self.octets[self.starts[row] : self.ends[row]].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self[start : start + _ROWS_AT_ONCE] for start in range(0, len(self), _ROWS_AT_ONCE))

    def plain_numbers(self) -> NDArray[Any] | None:
        """Return None unless every cell is digits, with at most a decimal point."""
        parts = []
        for start in range(0, len(self), _ROWS_AT_ONCE):
            text = self._text(slice(start, start + _ROWS_AT_ONCE))
            if not re.fullmatch(r"(?:[0-9]{1,15}+(?:\.[0-9]*+)?+\n)*+", text):
                return None
            parts.append(np.fromstring(text, np.float64 if "." in text else np.int64, sep=" "))
        return np.concatenate(parts)

    def _text(self, rows: slice) -> str:
        """Return some cells, a line each."""
        sizes = self.ends[rows] - self.starts[rows] + 1
        stops = np.cumsum(sizes)
        text = self.octets[np.repeat(self.ends[rows] + 1 - stops, sizes) + np.arange(sizes.sum())]
        text[stops - 1] = ord("\n")
        return text.tobytes().decode()


def split_plainly(body: str, delimiter: str, width: int) -> list[Cells] | None:
    """Return the columns, or None unless every line has `width` cells and quotes only ever enclose a whole cell."""
    has_odd_space = not body.isascii() and any(space in body for space in "\xa0\u2009\u202f\u3000")
    if width < 2 or not delimiter.isascii() or has_odd_space or (delimiter == " " and "\t" in body):
        return None
    octets = np.frombuffer(body.encode() + bytes(8), np.uint8)
    ends = np.flatnonzero((octets == ord(delimiter)) | (octets == ord("\n")))
    ends_line = octets[ends] == ord("\n")
    if len(ends) != ends_line.sum() * width or not ends_line[width - 1 :: width].all():
        return None
    starts = np.append(0, ends[:-1] + 1)
    may_be_comment = np.isin(octets[starts[::width]], list(b"#%/"))
    has_space = any(space in body for space in " \t".replace(delimiter, ""))
    if has_space:
        _trim(octets, starts, ends)
    if '"' in body:
        quoted = (ends - starts >= 2) & (octets[starts] == ord('"')) & (octets[ends - 1] == ord('"'))
        if 2 * quoted.sum() != body.count('"'):
            return None
        starts, ends = starts + quoted, ends - quoted
        if has_space:
            _trim(octets, starts, ends)
    is_empty = starts == ends
    if may_be_comment.any() or (is_empty if delimiter == " " else is_empty[::width]).any():
        return None
    return [Cells(octets, starts[column::width], ends[column::width]) for column in range(width)]


def _trim(octets: NDArray[np.uint8], starts: Offsets, ends: Offsets) -> None:
    for side, inward, offset in ((starts, 1, 0), (ends, -1, -1)):
        cells = np.arange(len(starts))
        while len(cells):
            outermost = octets[side[cells] + offset]
            cells = cells[((outermost == ord(" ")) | (outermost == ord("\t")))]
            cells = cells[starts[cells] < ends[cells]]
            side[cells] += inward


def number_cells(tails: Sequence[str], heads: Sequence[str]) -> tuple[Sequence[Hashable], Indices, Indices]:
    """Do what `number_ends` does, by sorting hashes where a dictionary would miss the cache at every step."""
    if not (isinstance(tails, Cells) and isinstance(heads, Cells)):
        return number_ends(tails, heads)
    starts, ends = (np.column_stack(pair).ravel() for pair in ((tails.starts, heads.starts), (tails.ends, heads.ends)))
    longest = int((ends - starts).max())
    if longest > _MOST_LABEL_BYTES:
        return number_ends(tails, heads)
    windows = np.ndarray(len(tails.octets) - 7, "<u8", tails.octets, strides=(1,))

    def words() -> Iterator[NDArray[np.uint64]]:
        for offset in range(0, longest, 8):
            yield windows[np.minimum(starts + offset, ends)] & _BYTES_KEPT[np.clip(ends - starts - offset, 0, 8)]

    hashes = np.zeros(len(starts), np.uint64)
    for word in words():
        hashes = (hashes ^ hashes >> 29) * np.uint64(0x9E3779B97F4A7C15) + word
    order = np.argsort(hashes)
    hashes = hashes[order]
    opens = np.append(True, hashes[1:] != hashes[:-1])
    first_places = np.empty(len(starts), np.intp)
    first_places[order] = np.minimum.reduceat(order, np.flatnonzero(opens))[np.cumsum(opens) - 1]
    # A label of up to eight bytes is its own hash. Longer ones may collide.
    if longest > 8 and not all(np.array_equal(word, word[first_places]) for word in words()):
        return number_ends(tails, heads)
    is_first = first_places == np.arange(len(starts))
    numbers = (np.cumsum(is_first, dtype=np.int32) - 1)[first_places]
    return tuple(Cells(tails.octets, starts[is_first], ends[is_first])), numbers[0::2], numbers[1::2]
