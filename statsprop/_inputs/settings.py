"""The checks of the level, the sidedness and the switches."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._runtime.warnings import AlphaWarning, warn_caller
from .numbers import is_number

_ALTERNATIVES = {
    "two-sided": "two-sided",
    "larger": "larger",
    "greater": "larger",
    "smaller": "smaller",
    "less": "smaller",
}


def check_alpha(alpha: Any) -> float:
    """``alpha`` as a float strictly between 0 and 1."""
    if isinstance(alpha, np.ndarray) and alpha.ndim == 0:
        alpha = alpha.item()
    if not is_number(alpha):
        raise TypeError(f"alpha must be one number, such as 0.05, but is {alpha!r}")
    level = float(alpha)
    if not 0 < level < 1:
        percent = level if 50 <= level < 100 else 100 - level if 1 < level < 50 else 95
        raise ValueError(
            f"alpha={alpha} is not between 0 and 1. alpha is the error rate: "
            f"for a {percent:g}% interval, pass alpha={1 - percent / 100:.10g}"
        )
    if level > 0.5:
        warn_caller(
            f"alpha={alpha} gives a {100 * (1 - level):.10g}% interval: alpha is the error rate, "
            f"not the confidence level. For a {100 * level:.10g}% interval, "
            f"pass alpha={1 - level:.10g}",
            AlphaWarning,
        )
    return level


def check_alternative(alternative: Any) -> str:
    """``alternative`` as "two-sided", "larger" or "smaller"."""
    choices = "'two-sided', 'larger' (or 'greater') or 'smaller' (or 'less')"
    if not isinstance(alternative, str):
        raise TypeError(f"alternative must be {choices}, but is {alternative!r}")
    spelling = alternative.strip().lower().replace("_", "-").replace(".", "-").replace(" ", "-")
    if spelling not in _ALTERNATIVES:
        raise ValueError(f"alternative={alternative!r} is unknown: choose {choices}")
    return _ALTERNATIVES[spelling]


def check_flag(name: str, given: Any) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, but is {given!r}")
    return bool(given)
