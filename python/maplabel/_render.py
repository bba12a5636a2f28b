"""Makes a map, the pages of an atlas, or the tiles of a web map."""

import json
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NoReturn

from maplabel import _native
from maplabel._errors import DataError, UsageError, in_python_words, warn
from maplabel._features import FilePath, Source
from maplabel._layer import Layer
from maplabel._settings import settings_of, texts_of


class Placement:
    """A map whose labels have their places, as `render` returns it. A notebook shows it."""

    report: dict[str, Any]
    """The figures and warnings, as ``--report`` writes them."""

    def __init__(self, native: _native.Placement, report: dict[str, Any], summary: str) -> None:
        self._native = native
        self._summary = summary
        self.report = report

    def save(self, *paths: FilePath) -> None:
        """Write pictures (.svg, .png, .pdf) and anchors (any layer format): all, or else none."""
        if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise UsageError('name files, such as "map.png"; picture() gives the bytes')
        report, _, _ = self._native.write(paths)
        self._warn_anew(json.loads(report)["warnings"])

    def picture(self, format: str = "png") -> bytes:
        """The bytes of the map as "png", "svg" or "pdf"."""
        return self._native.picture(format)

    @cached_property
    def anchors(self) -> dict[str, Any]:
        """A GeoJSON FeatureCollection, for ``GeoDataFrame.from_features(anchors, crs=4326)``.

        It has each labelled feature, with the ``lbl_`` fields that say where its label is. It is in
        longitude and latitude, unless `anchors_crs` was given or the layers have no CRS.
        """
        text, warnings = self._native.anchors()
        self._warn_anew(warnings)
        return dict(json.loads(text))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return self.anchors

    def _warn_anew(self, warnings: list[str]) -> None:
        new = [warning for warning in warnings if warning not in self.report["warnings"]]
        self.report["warnings"] += new
        warn(new)

    def _repr_png_(self) -> bytes:
        return self.picture("png")

    def __str__(self) -> str:
        return in_python_words(self._summary)

    def __repr__(self) -> str:
        return f"<maplabel.Placement: {self.report['placed']} of {self.report['features']} labels>"

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Placement cannot be pickled; pass on its report, its anchors or its picture()"
        )


def render(
    *layers: Layer | Source, insets: Iterable[Mapping[str, Any]] = (), **settings: Any
) -> Placement:
    """Place the labels of a map: ``render("towns.shp", auto=True, size="A4").save("map.pdf")``.

    The layers go from the bottom up. Each is a `Layer`, a path, or anything with
    ``__geo_interface__``; or there is one path of a map.toml. The keywords are the flags of
    ``maplabel render``, with ``_`` for ``-``, and `from_` for ``--from``. A switch takes True or
    False, and a flag with several values a list. Each of `insets` has the keys of an ``[[inset]]``.

    Nothing is written unless `output`, `report` or `save_map` names a file.
    """
    native = _map(layers, insets, settings)
    if native.is_atlas():
        raise UsageError("`each` makes many maps; call maplabel.atlas in place of render")
    placement, reported = native.place()
    (report,) = _reports([reported])
    return Placement(placement, report, reported[1])


def atlas(
    *layers: Layer | Source, insets: Iterable[Mapping[str, Any]] = (), **settings: Any
) -> list[dict[str, Any]]:
    """Write a map for each value of a field, and return their reports.

    The arguments are those of `render`: ``atlas(towns, each="canton", output="{canton}.png")``.
    Pages that go into one PDF have one report, with theirs as its "pages".
    """
    return _reports(_map(layers, insets, settings).render_pages())


def tiles(
    *layers: Layer | Source,
    min_zoom: int = 0,
    max_zoom: int = 14,
    base_url: str | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Label all zooms of a web map: ``tiles(towns, auto=True, output="labels.pmtiles")``.

    The layers and the other keywords are those of `render`. It returns the report.
    """
    if min_zoom not in range(23) or max_zoom not in range(23):
        raise UsageError("`min_zoom` and `max_zoom` take whole numbers from 0 to 22")
    report = json.loads(_map(layers, (), settings).tiles(int(min_zoom), int(max_zoom), base_url))
    warn(report["warnings"])
    return dict(report)


def _map(
    layers: tuple[Layer | Source, ...],
    insets: Iterable[Mapping[str, Any]],
    settings: Mapping[str, Any],
) -> _native.Map:
    paths = [layer for layer in layers if isinstance(layer, str | os.PathLike)]
    files = [path for path in map(os.fsdecode, paths) if path.lower().endswith(".toml")]
    if not layers:
        raise UsageError("the map has no layers; give a path or a GeoDataFrame")
    if files and len(layers) > 1:
        raise UsageError("a map.toml stands alone; name the other layers inside it")

    of_map = settings_of(settings)
    native = _native.Map(files[0] if files else None)
    for layer in () if files else layers:
        (layer if isinstance(layer, Layer) else Layer(layer))._add_to(native, of_map)
    for inset in [insets] if isinstance(insets, Mapping) else insets:
        native.add_inset([(key, ",".join(texts_of(key, value))) for key, value in inset.items()])
    native.set(of_map)
    return native


def _reports(reported: list[tuple[str, str, bool]]) -> list[dict[str, Any]]:
    """Also issues their warnings, each once."""
    reports = [json.loads(text) for text, _, _ in reported]
    warn(dict.fromkeys(warning for report in reports for warning in report["warnings"]))
    for report, (_, _, is_satisfied) in zip(reports, reported, strict=True):
        if not is_satisfied:
            raise DataError(
                f"`require_all` is set, and labels were dropped ({report['dropped_by_reason']}); "
                "make the map larger or the text smaller"
            )
    return reports
