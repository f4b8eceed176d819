"""Where a picture goes. Its libraries are an extra, so they are imported only to draw."""

from __future__ import annotations

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from tcliques.core.choices import Size
from tcliques.notices.errors import Error, UsageError

PLOT_FORMATS = ("png", "svg", "pdf")
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4}
_LENGTH = r"(\d+(?:\.\d*)?) *(in|cm|mm)?"
_MOST_PIXELS = 200_000_000


@dataclass(frozen=True)
class Paper:
    """A picture's file and its size in inches. The picture chooses what is not given."""

    path: Path | None
    format: str
    width: float | None = None
    height: float | None = None
    dpi: int = 200

    def __post_init__(self) -> None:
        if not 20 <= self.dpi <= 2400:
            raise UsageError(f"`--dpi {self.dpi}` is out of range.", "Give 20 to 2400.")

    def check_pixels(self, width: float, height: float) -> None:
        if width * height * self.dpi**2 > _MOST_PIXELS:
            raise UsageError(
                f"The picture would have more than {_MOST_PIXELS:,} pixels.",
                "Give a lower `--dpi` or a smaller size.",
            )


def inches(size: Size | None, flag: str = "--size") -> tuple[float | None, float | None]:
    """Return the width and, if it is given, the height.

    >>> inches("7x4"), inches("254mm"), inches("25.4x12.7cm"), inches((7, 4))
    ((7.0, 4.0), (10.0, None), (10.0, 5.0), (7.0, 4.0))
    """
    if size is None:
        return None, None
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size)
    if not (found := re.fullmatch(f"{_LENGTH}(?: *[x×] *{_LENGTH})?", text.strip().lower())):
        raise UsageError(
            f"`{flag} {text!r}` is not a size.", "Write it like 7x4 for inches, 18x10cm, or 85mm."
        )
    across, across_unit, down, down_unit = found.groups()
    units = [unit for unit in (across_unit, down_unit) if unit] or ["in"]  # one may serve both
    width = round(float(across) * _INCHES[units[0]], 6)
    height = round(float(down) * _INCHES[units[-1]], 6) if down else None
    if not 3 <= width <= 100 or not (height is None or 1.5 <= height <= 100):
        raise UsageError(
            f"`{flag} {text!r}` is out of range.",
            "Give a width of 3 to 100 inches and a height of 1.5 to 100. For pixels, set `--dpi`.",
        )
    return width, height


def check_plotting(format: str, formats: tuple[str, ...] = PLOT_FORMATS) -> None:
    """Fail now, rather than after a long search, if `format` cannot be drawn."""
    if format not in formats:
        raise UsageError(
            f"There is no picture format {format!r}.", f"Choose from {', '.join(formats)}."
        )
    try:
        import_module("matplotlib")
    except ImportError as error:
        raise Error(
            "Plots need matplotlib, which comes with the extra `plot`.",
            'Install it from a clone of tcliques with: pip install ".[plot]"',
        ) from error
