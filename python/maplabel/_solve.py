"""Chooses among boxes, for programs that measure and draw by themselves."""

import json
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypedDict, cast

from maplabel import _native
from maplabel._errors import DataError, UsageError


class Solution(TypedDict):
    """The answer of `solve`, with the fields that ``maplabel solve`` prints."""

    choice: list[int | None]
    placed: int
    overlapping: int
    weight: float
    upper_bound: float | None
    optimal: bool
    score: float
    score_bound: float | None


def solve(
    candidates: Iterable[Iterable[Any]],
    weights: Iterable[float] | None = None,
    *,
    solver: str = "masked-ga",
    effort: str = "normal",
    seed: int = 1,
    crowding: str = "drop-labels",
) -> Solution:
    """Choose boxes that do not overlap, at most one a feature, with the greatest total weight.

    `candidates` has a list for each feature, the most preferred box first. A box is
    ``[left, top, right, bottom]``, or ``{"box": [...], "penalty": 0.2}`` if it is worth less. In
    the answer, "choice" has the index of each feature's box, or None. With ``crowding="overlap"``
    every feature gets one, and as few as possible collide.
    """
    if crowding not in ("drop-labels", "overlap"):
        raise UsageError(f'`crowding` is {crowding!r}; give "drop-labels" or "overlap"')
    if not (isinstance(seed, Integral) and 0 <= seed < 2**64):
        raise UsageError(f"`seed` is {seed}; give a whole number from 0 to 2**64 - 1")

    boxes = [_boxes(feature, own) for feature, own in enumerate(candidates)]
    worths = [1.0] * len(boxes) if weights is None else [float(weight) for weight in weights]
    if len(worths) != len(boxes):
        raise UsageError(
            f"there are {len(boxes)} features and {len(worths)} weights; give one each"
        )

    features = list(zip(worths, boxes, strict=True))
    answer = _native.solve(features, solver, effort, seed, crowding == "overlap")
    return cast(Solution, json.loads(answer))


def _boxes(feature: int, candidates: Iterable[Any]) -> list[tuple[list[float], float]]:
    try:
        return [_box(candidate) for candidate in candidates]
    except (KeyError, TypeError, ValueError):
        raise DataError(
            f"feature {feature}: give a list of candidates, each [left, top, right, bottom] or "
            '{"box": [...], "penalty": 0.2}'
        ) from None


def _box(candidate: Any) -> tuple[list[float], float]:
    given = candidate if isinstance(candidate, Mapping) else {"box": candidate}
    if set(given) - {"box", "penalty"}:
        raise KeyError
    left, top, right, bottom = map(float, given["box"])
    return [left, top, right, bottom], float(given.get("penalty", 0))
