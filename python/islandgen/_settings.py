"""The settings of a terrain, which the library lists and this package takes as keywords."""

import json
import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypedDict

import numpy as np

from . import _native
from ._types import Engine, Form, StrPath


class HeightsKeywords(TypedDict, total=False):
    """The keywords of `Terrain.open`, which every other way to a terrain has too."""

    size: int | None
    window: tuple[float, float, float] | None
    engine: Engine | None
    tiles: int | None
    mesh_error: float | None
    extent: float | None
    swell: float | None


class _DetailKeywords(HeightsKeywords, total=False):
    detail: float | None
    seed: int | None
    detail_model: StrPath | None


class _SeaKeywords(_DetailKeywords, total=False):
    subsidence: float | None
    motu: float | None
    floor: float | None


Places = Sequence[Mapping[str, object]]
"""Each has the keys that its table has in a settings file."""


class SketchKeywords(_SeaKeywords, total=False):
    hardness: float | StrPath | None
    summit: Places | None
    flat: Places | None
    crater: Places | None
    lake: Places | None
    path: Places | None
    fall: Places | None
    keep: StrPath | None
    change: StrPath | None


class PaintingKeywords(SketchKeywords, total=False):
    age: float | StrPath | None
    form: Form | None
    peak: float | None
    model: StrPath | None
    coast: bool | None
    land: str | None


class _ScaleKeywords(TypedDict, total=False):
    range: tuple[float, float] | None
    z_scale: float | None
    sea_level: float | None
    raw_width: int | None
    raw_type: str | None
    channel: str | None


class HeightFileKeywords(HeightsKeywords, _ScaleKeywords, total=False):
    pass


class SurveyKeywords(_SeaKeywords, _ScaleKeywords, total=False):
    age: float | StrPath | None


class SculptKeywords(_DetailKeywords, _ScaleKeywords, total=False):
    age: float | StrPath | None
    where: StrPath | None


@dataclass(frozen=True)
class Setting:
    """What is known of one setting. docs/settings.md says what each field means."""

    name: str
    group: str
    help: str
    kind: str
    default: float | str | None
    inputs: tuple[str, ...]
    is_saved: bool
    takes_picture: bool
    unit: str | None
    least: float | None
    most: float | None
    slider: tuple[float, float] | None
    choices: tuple[str, ...] | None


def _setting(entry: Mapping[str, Any]) -> Setting:
    fields = {name: entry.get(name) for name in Setting.__annotations__}
    plain: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()
    }
    return Setting(**plain)


SETTINGS: Mapping[str, Setting] = MappingProxyType(
    {entry["name"]: _setting(entry) for entry in json.loads(_native.describe_settings())}
)
"""Every setting of a terrain, by its keyword."""


def describe(input_kind: str) -> str:
    """The keywords for a kind of input, as the end of a docstring."""
    lines = ["", "    Keywords, for which None leaves the choice to `settings` or to the input:"]
    for setting in SETTINGS.values():
        if input_kind in setting.inputs:
            default = "" if setting.default is None else f" (default: {setting.default})"
            lines.append(f"        {setting.name}: {setting.help}{default}.")
    return "\n".join(lines)


def native_keywords(
    input_kind: str, keywords: Mapping[str, object], **others: object
) -> dict[str, object]:
    """Keywords as the native part takes them: the settings as JSON, and `others` beside it."""
    values: dict[str, object] = {}
    for name, value in keywords.items():
        setting = SETTINGS.get(name)
        if setting is None or input_kind not in setting.inputs:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if value is None:
            continue
        is_picture = setting.takes_picture and _names_picture(value)
        kind = "file" if is_picture else setting.kind
        try:
            plain = _plain(kind, value)
        except TypeError as error:
            raise TypeError(f"`{name}` cannot be {value!r}: {error}") from None
        # A path need not be Unicode, which JSON must be.
        (others if kind == "file" else values)[name] = plain
    return {"json": json.dumps(values), **others}


def _names_picture(value: object) -> bool:
    """Whether a value is a file's name, and not a word or a number in quotes."""
    if not isinstance(value, str | os.PathLike):
        return False
    return Path(os.fsdecode(value)).suffix[1:2].isalpha()


def _numbers(value: Any) -> object:  # noqa: ANN401 (It is whatever the caller gave.)
    """A number, or lists of them to any depth."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_numbers(item) for item in value]
    return _plain("number", value)


def _plain(kind: str, value: Any) -> object:  # noqa: ANN401 (It is whatever the caller gave.)
    """A value as one of Python's own, if it is of a type that suits its kind of setting."""
    match kind:
        case "whole":
            return operator.index(value)
        case "number" | "factor" if not isinstance(value, str | bytes):
            # JSON has no NaN, and the library reads null as that.
            return float(value) if np.isfinite(float(value)) else None
        case "range" | "square" if isinstance(value, Iterable):
            return [_plain("number", end) for end in value]
        case "switch" if isinstance(value, bool | np.bool_):
            return bool(value)
        case "choice" | "text" | "colour" if isinstance(value, str):
            return value
        case "places" if isinstance(value, Sequence) and all(isinstance(p, Mapping) for p in value):
            return [{key: _numbers(item) for key, item in place.items()} for place in value]
        case "places":
            raise TypeError("it must be a list of mappings")
        case "file":
            return os.fspath(value)
    raise TypeError(f"it must be a {kind}")
