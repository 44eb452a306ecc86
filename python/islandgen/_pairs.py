"""Training pairs, made on demand."""

import copy
import operator
import os
from collections.abc import Sequence
from pathlib import Path
from typing import SupportsIndex, overload

from . import _native
from ._types import Bytes, Floats, StrPath


class Pairs(Sequence[tuple[Bytes, Floats]]):
    """The pairs that the command `dataset` writes on the CPU, each made when it is asked for.

    An item is a label of rows, columns and three sRGB bytes, and its heights in metres as float32.
    PyTorch's DataLoader takes this as its dataset, with forked or spawned workers.

    Args:
        count: Pairs in the sequence.
        seed: Seeds every layout.
        recipe: "volcanic", "natural", "paper" or a recipe file.
        size: Pixels along a side.
        detail: The strength of erosion and reef texture, from 0 to 1. Any is far slower than none.
    """

    def __init__(
        self,
        count: int,
        *,
        seed: int = 0,
        recipe: StrPath = "volcanic",
        size: int = 256,
        detail: float = 0.0,
    ) -> None:
        if not 0 <= count <= _native.Pairs.COUNT:
            raise ValueError(f"`count` is {count}, but must be from 0 to {_native.Pairs.COUNT}")
        self._numbers = range(count)
        self._keywords: dict[str, object] = {"seed": seed, "size": size, "detail": detail}
        self._recipe = os.fspath(recipe)
        self._native = _native.Pairs(self._recipe, self._keywords)
        # A spawned worker reads the file again, perhaps from another folder.
        if self._recipe not in ("volcanic", "natural", "paper"):
            self._recipe = str(Path(recipe).resolve())

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: SupportsIndex) -> tuple[Bytes, Floats]: ...

    @overload
    def __getitem__(self, index: slice) -> "Pairs": ...

    def __getitem__(self, index: SupportsIndex | slice) -> "tuple[Bytes, Floats] | Pairs":
        if isinstance(index, slice):
            part = copy.copy(self)
            part._numbers = self._numbers[index]
            return part
        return self._native.get(self._number(index))

    def is_validation(self, index: SupportsIndex) -> bool:
        """Whether `dataset` holds this pair out.

        Neighbouring pairs show one island at several stages of sinking, so a random split would
        leak. This one never parts them.
        """
        return self._native.is_validation(self._number(index))

    def _number(self, index: SupportsIndex) -> int:
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no pair {index} among {len(self)}")
        return self._numbers[index]

    def __getstate__(self) -> tuple[range, str, dict[str, object]]:
        return self._numbers, self._recipe, self._keywords

    def __setstate__(self, state: tuple[range, str, dict[str, object]]) -> None:
        self._numbers, self._recipe, self._keywords = state
        self._native = _native.Pairs(self._recipe, self._keywords)

    def __repr__(self) -> str:
        return f"<Pairs: {len(self)} of the recipe {self._recipe!r}>"
