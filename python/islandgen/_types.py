"""Names for the types of arguments and arrays."""

import os
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

StrPath: TypeAlias = str | os.PathLike[str]
Engine: TypeAlias = Literal["unreal", "unity", "godot"]
Form: TypeAlias = Literal["shield", "caldera", "ridge", "towers", "raised", "any"]
Device: TypeAlias = Literal["auto", "gpu", "cpu"]

Floats: TypeAlias = NDArray[np.float32]
Bytes: TypeAlias = NDArray[np.uint8]
Indices: TypeAlias = NDArray[np.uint32]
