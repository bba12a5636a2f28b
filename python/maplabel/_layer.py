"""One layer of a map, with settings of its own."""

import os
from typing import Any

from maplabel import _native
from maplabel._features import Features, Source, features_of
from maplabel._settings import Settings, settings_of


class Layer:
    """A layer and how to draw it: ``Layer("rivers.shp", label="name", stroke="steelblue")``.

    `source` is a path, or anything with ``__geo_interface__``, such as a GeoDataFrame, whose CRS
    comes with it. Features in memory are copied at once; a file is read when a map is made. `name`
    is the layer's in legends and anchors. The other keywords are the keys
    of a ``[[layer]]`` in map.toml, with ``_`` for ``-``.

    A layer can be pickled, and can serve many maps.
    """

    def __init__(self, source: Source, *, name: str | None = None, **settings: Any) -> None:
        self._settings = settings_of(settings)
        self._name = name
        self._source: str | Features
        if isinstance(source, str | os.PathLike):
            self._source = os.fsdecode(source)
        else:
            self._source = features_of(source, name or "layer")
            if self._source.crs:
                # First, so that a CRS among the settings replaces it.
                self._settings.insert(0, ("input-crs", [self._source.crs]))

        # A bad value should fail here, and not in some later map.
        _native.Map(None).add_file("", name, self._settings)

    def _add_to(self, native: _native.Map, of_map: Settings) -> None:
        if isinstance(self._source, str):
            native.add_file(self._source, self._name, self._settings)
            return

        given = dict(self._settings + of_map)
        if "input-crs" not in given and "axes" not in given and given.get("crs") != ["none"]:
            self._source.warn_of_guess(self._name or "layer")
        native.add_features(self._name or "layer", self._source.lines, self._settings)

    def __repr__(self) -> str:
        source = self._source if isinstance(self._source, str) else "in memory"
        return f"<maplabel.Layer {self._name or source}>"
