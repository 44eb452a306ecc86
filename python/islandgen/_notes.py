"""What the user should know about work that has succeeded."""

import warnings
from dataclasses import dataclass
from pathlib import Path

# The caller of the public function that calls `issue_warnings`.
_USERS_FRAME = 3


def issue_warnings(notes: list[tuple[str, bool]]) -> tuple[str, ...]:
    """Issues the warnings among some notes, and returns the texts of all."""
    for text, is_warning in notes:
        if is_warning:
            warnings.warn(text, stacklevel=_USERS_FRAME)
    return tuple(text for text, _ in notes)


@dataclass(frozen=True)
class Saved:
    """What `save` has done."""

    paths: list[Path]
    """The files that were written."""
    instructions: str | None
    """What to type into the engine's import dialog, if the files are for one."""
    notes: tuple[str, ...]
    """What was decided, such as another name for a file whose own was taken."""
