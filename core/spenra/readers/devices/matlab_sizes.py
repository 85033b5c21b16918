"""Measures what a MATLAB file holds before any of it is loaded, inside structs and cells too.

SciPy tells only the shape of each top variable, so the elements of format 5 are walked here.
"""

import math
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np

from spenra.readers import limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT = 1, 2
_NUMERIC_CLASSES = range(6, 16)
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_PIECE = 2**20
_LARGEST_HEADING = 2**20  # bytes of a matrix's shape, name or field names
_BYTES_IN_A_VALUE = 8  # once it is read
_VALUES_IN_A_MATRIX = 32  # what even an empty one costs
_DEEPEST = 32


@dataclass
class Contents:
    """The size of a file's numbers, and its single numbers by name."""

    values: int = 0
    longest: int = 0
    scalars: dict[str, float] = field(default_factory=dict)


def measure(path: Path) -> Contents:
    """Raises `InputError` as soon as the data would pass the limit of size."""
    contents = Contents()
    with path.open("rb") as file:
        order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = file.tell() + size
            if kind != _COMPRESSED:
                file.seek(-8, 1)
            _Walker(_Stream(file, kind == _COMPRESSED), order, contents).matrix("", 0)
            file.seek(end)
    return contents


class _Stream:
    """Reads forwards through one variable. What is skipped is unpacked only if more is read."""

    def __init__(self, file: BinaryIO, is_compressed: bool) -> None:
        self._file, self._inflater = file, zlib.decompressobj() if is_compressed else None
        self.position = self._unpacked = 0

    def read(self, count: int) -> bytes:
        while self._unpacked < self.position:
            self._take(min(_PIECE, self.position - self._unpacked))
        self.position += count
        return self._take(count)

    def _take(self, count: int) -> bytes:
        taken = b""
        while len(taken) < count:
            if self._inflater is None:
                source = piece = self._file.read(count - len(taken))
            else:
                source = self._inflater.unconsumed_tail or self._file.read(_PIECE)
                piece = self._inflater.decompress(source, count - len(taken))
            if not piece and (not source or (self._inflater and self._inflater.eof)):
                raise EOFError
            taken += piece
        self._unpacked += count
        return taken


@dataclass
class _Walker:
    stream: _Stream
    order: str
    contents: Contents

    def matrix(self, name: str, depth: int) -> None:
        kind, size = struct.unpack(f"{self.order}II", self.stream.read(8))
        end = self.stream.position + size
        if kind == _MATRIX and size and depth < _DEEPEST:
            own_class = int(self._numbers()[0]) & 0xFF
            if own_class in (_CELL, _STRUCT, *_NUMERIC_CLASSES):
                shape = self._numbers().tolist()
                name = self._element()[1].decode("latin-1") or name
                self._inside(own_class, shape, name, depth)
            else:
                self._count(size // _BYTES_IN_A_VALUE)
        self.stream.position = end

    def _inside(self, own_class: int, shape: list[int], name: str, depth: int) -> None:
        count = math.prod(shape)
        if own_class in _NUMERIC_CLASSES:
            self._count(count)
            self.contents.longest = max(self.contents.longest, *shape)
            if count == 1 and len(numbers := self._numbers()):
                self.contents.scalars[name] = float(numbers[0])
            return
        fields = [""]
        if own_class == _STRUCT:
            width, packed = int(self._numbers()[0]), self._element()[1].decode("latin-1")
            fields = [packed[at : at + width].rstrip("\0") for at in range(0, len(packed), width)]
        self._count(_VALUES_IN_A_MATRIX * count * len(fields))
        for _ in range(count if fields else 0):
            for own in fields:
                self.matrix(f"{name}.{own}", depth + 1)

    def _count(self, values: int) -> None:
        self.contents.values += values
        limits.check_size(_BYTES_IN_A_VALUE * self.contents.values, "Its data")

    def _numbers(self) -> np.ndarray:
        kind, content = self._element()
        return np.frombuffer(content, self.order + _NUMBER_TYPES.get(kind, "i8"))

    def _element(self) -> tuple[int, bytes]:
        """The type and bytes of the next small element. One of 4 bytes or fewer shares its tag."""
        tag = self.stream.read(8)
        kind, size = struct.unpack(f"{self.order}II", tag)
        if kind >> 16:
            return kind & 0xFFFF, tag[4 : 4 + (kind >> 16)]
        if size > _LARGEST_HEADING:
            raise ValueError("a heading is too long")
        return kind, self.stream.read(size + -size % 8)[:size]
