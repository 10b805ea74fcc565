"""Figures read rightly without colour, and name all that they have room for."""

import numpy as np
import pytest

import covertuav
from covertuav.config.figures import Style
from covertuav.figures.catalogue import draw_study


def drawn(folder, kind, periods):
    sweep = f"{{period_s: {list(periods)}, epsilon: [0.01, 0.03, 0.1]}}"
    folder.run(f"scenario: {{slot_s: 20}}\nstudies: {{a: {{schemes: [bm, fast], sweep: {sweep}}}}}")
    figure = draw_study(kind, folder.summary(), Style()).figure
    figure.fix_layout()
    return figure


def test_the_legend_leads_to_each_curve_by_shapes_alone(folder):
    figure = drawn(folder, "curves", [120, 180, 240, 300])
    (legend,) = figure.legends
    keys = {t.get_text(): h for t, h in zip(legend.texts, legend.legend_handles, strict=True)}
    summary = folder.summary()
    for epsilon in summary.epsilon.values:
        cells = summary.sel(epsilon=epsilon)
        fill = keys[f"ε = {epsilon}"].get_fillstyle()
        family = [line for line in figure.axes[0].lines if line.get_fillstyle() == fill]
        for name, values in {
            "Benchmark": cells.min_rate.sel(scheme="bm"),
            "fast": cells.min_rate.sel(scheme="fast"),
            "Upper bound (hover)": cells.upper_bound.min("scheme"),
        }.items():
            stroke = keys[name].get_linestyle(), keys[name].get_linewidth()
            (line,) = (
                one for one in family if (one.get_linestyle(), one.get_linewidth()) == stroke
            )
            assert np.array_equal(line.get_ydata(), values)


@pytest.mark.parametrize(("columns", "named"), [(6, 6), (24, 6)])
def test_a_heatmap_names_the_columns_that_fit(folder, columns, named):
    periods = range(120, 120 + 20 * columns, 20)
    ticks = drawn(folder, "heatmap", periods).axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == list(map(str, periods[:: columns // named]))
    boxes = [tick.get_window_extent() for tick in ticks]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("users", [7, 12])
def test_a_points_schedule_names_every_user(users):
    places = [[200 * user, 0] for user in range(users)]
    point = covertuav.solve(covertuav.make_scenario(places, slot_s=10, max_speed_mps=60), "bm")
    figure = covertuav.plot(point)
    figure.fix_layout()
    (schedule,) = (ax for ax in figure.axes if ax.get_ylabel() == "Sender")
    assert [tick.get_text() for tick in schedule.get_yticklabels()] == list(point.user_name.values)
