import io
import itertools
import pickle

import cartopy.crs as ccrs
import maplabel
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.text import Annotation, Text


def cloud(count, seed=0):
    random = np.random.default_rng(seed)
    centres = random.uniform(0, 10, (5, 2))
    x, y = (centres[random.integers(0, 5, count)] + random.normal(0, 0.8, (count, 2))).T
    return x, y, [f"Site {number}" for number in range(count)]


def box(text):
    return Text.get_window_extent(text)


def leader(text):
    return Path(text.arrow_patch.get_path().vertices[[0, -1]])


def assert_clear(ax, texts, points=None):
    """Draws, and judges by matplotlib's own geometry. Returns the labels shown."""
    ax.figure.canvas.draw()
    shown = [text for text in texts if text is not None]
    assert all(text.get_visible() and text in ax.texts for text in shown)
    boxes = [box(text) for text in shown]
    leaders = [leader(text) for text in shown if text.arrow_patch is not None]

    for one in boxes:
        assert one.count_overlaps(boxes) == 1
        assert ax.bbox.contains(*one.min) and ax.bbox.contains(*one.max)
        assert not any(line.intersects_bbox(one.padded(-0.1), filled=False) for line in leaders)
        if points is not None:
            assert one.padded(1).count_contains(ax.transData.transform(points)) == 0
    assert not any(
        a.intersects_path(b, filled=False) for a, b in itertools.combinations(leaders, 2)
    )
    return shown


@pytest.mark.parametrize(("count", "least"), [(30, 30), (100, 100), (300, 130)])
def test_labels_touch_nothing_and_leaders_cross_nothing(ax, count, least):
    x, y, names = cloud(count)
    ax.scatter(x, y, s=12)
    limits = ax.axis()
    texts = maplabel.annotate(ax, x, y, names, fontsize=8)

    shown = assert_clear(ax, texts, np.column_stack([x, y]))
    assert len(shown) >= least and len(ax.texts) == len(shown)
    assert ax.axis() == limits
    for text, name, point in zip(texts, names, zip(x, y, strict=True), strict=True):
        assert text is None or (type(text), text.get_text(), text.xy) == (Annotation, name, point)


def test_a_leader_joins_its_point_to_its_label(ax):
    x, y, names = cloud(100)
    ax.scatter(x, y, s=12)
    shown = assert_clear(ax, maplabel.annotate(ax, x, y, names, fontsize=8))
    with_leader = [text for text in shown if text.arrow_patch]
    assert 10 < len(with_leader) < 90
    for text in with_leader:
        start, end = leader(text).vertices
        assert box(text).padded(1.5).contains(*start)
        assert np.hypot(*(end - ax.transData.transform(text.xy))) < 5


def test_priority_decides_who_is_left_out_and_leaders_can_be_refused(ax):
    x, y, names = cloud(400)
    ax.scatter(x, y, s=4)
    texts = maplabel.annotate(ax, x, y, names, priority=np.arange(400) * 1e-30)
    assert all(texts[-20:]) and not all(texts)

    ax.clear()
    ax.scatter(x, y, s=4)
    shown = assert_clear(ax, maplabel.annotate(ax, x, y, names, leaders=False))
    assert len(shown) > 20 and not any(text.arrow_patch for text in shown)


def test_series_are_taken_by_position_on_log_and_date_axes(ax):
    days = pd.date_range("2020-01-01", periods=40, freq="9D", tz="Europe/Zurich")
    frame = pd.DataFrame({"day": days, "count": 1.3 ** np.arange(40)}, index=range(140, 100, -1))
    frame["name"] = [f"week {number}" for number in range(40)]
    frame.loc[140, "name"] = None
    frame.loc[139, "count"] = np.nan
    frame.loc[138, "count"] = -1
    ax.plot(frame["day"], frame["count"], "o")
    ax.set_yscale("log")

    texts = maplabel.annotate(ax, frame["day"], frame["count"], frame["name"])
    assert texts[:3] == [None] * 3
    assert len(assert_clear(ax, texts)) == 37
    for text, day, count in list(zip(texts, days, frame["count"], strict=True))[3:]:
        point = ax.transData.transform((ax.convert_xunits(day), count))
        assert box(text).padded(60).contains(*point)


def test_categories_and_inverted_axes(ax):
    ax.scatter(["ash", "elm", "oak"], [3, 1, 2])
    ax.invert_xaxis()
    texts = maplabel.annotate(ax, ["ash", "elm", "oak"], [3, 1, 2], ["A", "E", "O"])
    assert len(assert_clear(ax, texts)) == 3
    assert box(texts[0]).x0 > box(texts[2]).x1


def test_the_legend_other_points_other_texts_and_avoided_artists_are_kept_clear(ax):
    x, y, names = cloud(60)
    others = np.random.default_rng(1).uniform(0, 10, (150, 2))
    ax.scatter(x, y, s=12, label="a long name for the series")
    ax.scatter(*others.T, s=4)
    (curve,) = ax.plot([0, 5, 10], [0, 9, 3])
    patch = ax.add_patch(Rectangle((6, 3), 2, 2, fill=False))
    note = ax.text(7, 9, "a note of the user's own")
    legend = ax.legend()

    texts = maplabel.annotate(ax, x, y, names, avoid=[[curve], patch], fontsize=8)
    shown = assert_clear(ax, texts, others)
    assert len(shown) >= 55
    line = curve.get_transform().transform_path(curve.get_path())
    for text in shown:
        assert not any(box(text).overlaps(one.get_window_extent()) for one in [legend, patch, note])
        assert not line.intersects_bbox(box(text), filled=False)


def test_a_label_covers_unnamed_points_only_if_it_has_no_other_place(ax):
    ax.scatter(*np.random.default_rng(0).uniform(0, 1, (2, 30_000)), s=4)
    ax.margins(0)
    assert all(maplabel.annotate(ax, [0.5], [0.5], ["a cluster"]))
    assert maplabel.annotate(ax, [0.3], [0.3], ["none"], avoid=ax.collections) == [None]


@pytest.mark.parametrize(("format", "dpi"), [("png", 50), ("png", 300), ("pdf", 72), ("svg", 72)])
def test_labels_are_clear_in_a_file_of_any_resolution(ax, format, dpi):
    x, y, names = cloud(100)
    ax.scatter(x, y, s=12)
    texts = maplabel.annotate(ax, x, y, names, fontsize=8)
    before = [text.xyann for text in texts]

    drawn = []

    def on_draw(event):
        boxes = [Text.get_window_extent(text, event.renderer) for text in texts if text]
        drawn.append([one.count_overlaps(boxes) for one in boxes])

    ax.figure.canvas.mpl_connect("draw_event", on_draw)
    ax.figure.savefig(io.BytesIO(), format=format, dpi=dpi, bbox_inches="tight")
    assert len(drawn[-1]) >= 98 and set(drawn[-1]) == {1}
    assert_clear(ax, texts)
    if dpi > 50:
        kept = sum(text.xyann == old for text, old in zip(texts, before, strict=True))
        assert kept >= 95


def test_many_labels_stay_when_the_text_grows_a_little(ax):
    x, y, names = cloud(100)
    ax.scatter(x, y, s=12)
    texts = maplabel.annotate(ax, x, y, names, fontsize=8)
    before = [text.xyann for text in texts]

    plt.setp(texts, fontsize=8.5)
    assert len(assert_clear(ax, texts)) == 100
    kept = sum(text.xyann == old for text, old in zip(texts, before, strict=True))
    # A search that is free to move them keeps fewer than 30.
    assert 40 < kept < 100


def test_labels_are_placed_again_when_the_limits_or_the_layout_change(ax):
    x, y, names = cloud(300)
    ax.scatter(x, y, s=8)
    texts = maplabel.annotate(ax, x, y, names, fontsize=8)
    left_out = texts.index(None)

    ax.axis((x[left_out] - 0.5, x[left_out] + 0.5, y[left_out] - 0.5, y[left_out] + 0.5))
    picture = io.StringIO()
    ax.figure.savefig(picture, format="svg")
    assert picture.getvalue().count(f"<!-- {names[left_out]} -->") == 1
    inside = (abs(x - x[left_out]) < 0.5) & (abs(y - y[left_out]) < 0.5)
    assert [text is not None for text in texts] == inside.tolist()
    assert sum(text.get_visible() for text in ax.texts) == inside.sum()

    ax.autoscale()
    ax.figure.set_size_inches(5, 4)
    ax.figure.set_layout_engine("constrained")
    assert len(assert_clear(ax, texts, np.column_stack([x, y]))) > 50


def test_a_label_that_is_moved_hidden_or_removed_stays_so(ax):
    x, y, names = cloud(40)
    ax.scatter(x, y)
    texts = maplabel.annotate(ax, x, y, names)
    moved, hidden, removed = texts[:3]
    moved.xyann = (20, -20)
    hidden.set_visible(False)
    removed.remove()
    ax.figure.set_size_inches(7, 5)

    ax.figure.canvas.draw()
    assert len(assert_clear(ax, [moved, *texts[3:]])) > 35
    assert moved.xyann == (20, -20) and not hidden.get_visible() and removed not in ax.texts


def test_a_second_call_keeps_off_the_first_and_a_figure_can_be_pickled(ax):
    x, y, names = cloud(80)
    ax.scatter(x, y, s=12)
    first = maplabel.annotate(ax, x[:30], y[:30], names[:30], bbox={"boxstyle": "round"}, size=8)
    second = maplabel.annotate(ax, x[30:], y[30:], names[30:], arrowprops={"color": "red"}, size=7)
    assert len(assert_clear(ax, first + second)) > 65
    frames = [text.get_bbox_patch().get_window_extent() for text in first]
    assert all(frame.count_overlaps(frames) == 1 for frame in frames)
    assert {
        text.arrow_patch.get_edgecolor()[:3] for text in second if text and text.arrow_patch
    } == {(1, 0, 0)}

    (copy,) = pickle.loads(pickle.dumps(ax.figure)).axes
    copy.set_xlim(2, 8)
    copy.figure.canvas.draw()
    assert assert_clear(copy, [text for text in copy.texts if text.get_visible()])


def test_geopandas_and_cartopy_axes(towns):
    large = towns.nlargest(40, "population")
    x, y = large.geometry.x, large.geometry.y
    ax = large.plot(markersize=6, figsize=(8, 6))
    assert len(assert_clear(ax, maplabel.annotate(ax, x, y, large["name"], fontsize=8))) == 40

    ax = plt.figure(figsize=(8, 6)).add_subplot(projection=ccrs.Orthographic(8, 40))
    ax.set_global()
    longitudes, latitudes = [8.5, 90, -170], [47.4, 30, -40]
    ax.scatter(longitudes, latitudes, transform=ccrs.PlateCarree())
    names = ["Zürich", "At the limb", "Behind"]
    texts = maplabel.annotate(ax, longitudes, latitudes, names, transform=ccrs.PlateCarree())
    zurich, limb = assert_clear(ax, texts)
    at = ax.transData.transform(ax.projection.transform_point(8.5, 47.4, ccrs.PlateCarree()))
    assert box(zurich).padded(10).contains(*at)
    assert ax.patch.contains_points(box(limb).corners()).all()
    plt.close("all")


def test_nothing_to_label_and_bad_arguments(ax):
    assert maplabel.annotate(ax, [], [], []) == []
    for arguments, words in [
        (([1, 2], [1], ["a", "b"]), "lengths differ"),
        (([1], [1], "a"), "`labels` is one str"),
        (([1], [1], ["a"], ["high"]), "`priority`"),
        (([1], [1], ["a"], None, True, [3]), "`avoid`"),
    ]:
        with pytest.raises(maplabel.UsageError, match=words):
            maplabel.annotate(ax, *arguments)
    with pytest.raises(maplabel.UsageError, match="2D axes"):
        maplabel.annotate(ax.figure, [1], [1], ["a"])


@pytest.mark.parametrize("kind", ["polar", "logit", "tiny"])
def test_labels_survive_drawing_on_any_scale(kind):
    ax = plt.figure().add_subplot(projection="polar" if kind == "polar" else None)
    x, y = np.random.default_rng(0).uniform(0.1, 0.9, (2, 20)) * (1e-18 if kind == "tiny" else 1)
    ax.scatter(6 * x, y)
    if kind == "logit":
        ax.set_yscale("logit")
    shown = assert_clear(ax, maplabel.annotate(ax, 6 * x, y, range(20)))
    assert len(shown) == 20
    assert not any(box(text).overlaps(box(tick)) for text in shown for tick in ax.get_yticklabels())
    plt.close("all")


def test_pandas_categories_are_found_by_their_ticks(ax):
    pd.Series([3, 1, 2], index=list("abc")).plot.bar(ax=ax)
    texts = maplabel.annotate(ax, ["c", "a"], [2, 3], ["C", "A"])
    assert [text.xy for text in texts] == [(2, 2), (0, 3)]
    with pytest.raises(maplabel.UsageError, match="'d', which is not on this axis"):
        maplabel.annotate(ax, ["d"], [1], ["D"])


def test_removing_labels_brings_no_others_and_a_failed_call_leaves_nothing(ax):
    x, y, names = cloud(300)
    ax.scatter(x, y)
    first, *rest = filter(None, maplabel.annotate(ax, x, y, names, leaders=False))
    first.remove()
    ax.figure.canvas.draw()
    assert list(ax.texts) == rest

    for text in rest:
        text.remove()
    with pytest.raises(ValueError, match="foo"):
        maplabel.annotate(ax, x[:1], y[:1], [r"$\foo$"])
    with pytest.raises(maplabel.UsageError, match="shrink"):
        maplabel.annotate(ax, x, y, names, arrowprops={"shrink": 0.1})
    ax.set_xlim(2, 8)
    ax.figure.canvas.draw()
    assert len(ax.texts) == 0


def test_obstacles_that_come_or_change_later_are_kept_clear(ax):
    x, y, names = cloud(60)
    dots = ax.scatter(x, y, s=9)
    patch = ax.add_patch(Rectangle((0, 0), 0.1, 0.1))
    gone = ax.text(5, 5, "to be removed")
    texts = maplabel.annotate(ax, x, y, names, avoid=[patch, gone], fontsize=8)

    gone.remove()
    patch.set_bounds(6, 6, 3, 2)
    dots.set_sizes([100])
    texts[0].xy = (3.0, 5.0)
    obstacles = [
        patch,
        ax.figure.add_axes((0.6, 0.2, 0.2, 0.2)),
        ax.figure.text(0.2, 0.2, "A NOTE", size=24),
    ]
    shown = assert_clear(ax, texts)
    assert len(shown) > 40
    for text in shown:
        assert not any(box(text).overlaps(one.get_window_extent()) for one in obstacles)
        assert box(text).padded(6).count_contains(ax.transData.transform(dots.get_offsets())) == 0


@pytest.mark.parametrize("rotation", [-45, 30, 135])
def test_a_turned_label_begins_or_ends_at_its_point(ax, rotation):
    ax.scatter([0], [0])
    (text,) = maplabel.annotate(ax, [0], [0], ["A rather long label here"], rotation=rotation)
    assert_clear(ax, [text])
    across, up = box(text).get_points().mean(axis=0) - ax.transData.transform((0, 0))
    assert np.degrees(np.arctan2(up, across)) % 180 == pytest.approx(rotation % 180, abs=10)


def test_tick_labels_inside_the_axes_stay_clear(ax):
    x, y = np.random.default_rng(1).normal(0, 0.3, (2, 30))
    ax.scatter(x, y)
    ax.spines[["left", "bottom"]].set_position("zero")
    shown = assert_clear(ax, maplabel.annotate(ax, x, y, [f"Gene {at}" for at in range(30)]))
    ticks = [box(label) for label in ax.get_xticklabels() + ax.get_yticklabels()]
    assert len(shown) == 30 and not any(box(text).count_overlaps(ticks) for text in shown)


@pytest.mark.parametrize("kind", [np.asarray, pd.Series])
def test_time_spans_are_placed_where_scatter_puts_them(ax, kind):
    spans = kind(np.array([1, 4, "NaT", 9], dtype="m8[D]"))
    dots = ax.scatter(spans[[0, 1, 3]], [1, 2, 4])
    shown = assert_clear(ax, maplabel.annotate(ax, spans, [1, 2, 3, 4], list("abcd")))
    assert [list(text.xy) for text in shown] == dots.get_offsets().tolist()


def test_points_that_are_not_on_the_axes_are_told_of(ax):
    pd.Series([3, 5], [2020, 2021]).plot.bar(ax=ax)
    with pytest.warns(maplabel.MaplabelWarning, match="no point lies within") as told:
        assert maplabel.annotate(ax, [2020, 2021], [3, 5], ["a", "b"]) == [None, None]
    assert told[0].filename == __file__

    ax.clear()
    ax.scatter(["a", "b"], [1, 2])
    with pytest.raises(maplabel.UsageError, match="'B', which is not on this axis"):
        maplabel.annotate(ax, ["a", "B"], [1, 2], ["x", "y"])


def test_leaders_take_the_colour_of_the_text(ax):
    x, y, names = cloud(100)
    ax.scatter(x, y)
    shown = assert_clear(ax, maplabel.annotate(ax, x, y, names, color="white"))
    colours = {text.arrow_patch.get_edgecolor()[:3] for text in shown if text.arrow_patch}
    assert colours == {(1, 1, 1)}
