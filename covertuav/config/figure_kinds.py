"""The declaration of each kind of figure. Listing the kinds imports no drawing code."""

from typing import Literal, NamedTuple

from covertuav.config.quantities import EPSILONS, SIMULATION


class Kind(NamedTuple):
    """One kind of figure or table.

    Attributes:
        target: `module:function` within `figures/kinds`. The function takes what it `reads` and a
            `Naming`. If it reads a summary, it also takes the figure's section.
        caption: What the report says under the figure.
        reads: One study's summary, the points of all its studies, or a list of points for each.
        axes: Which settings choose the keys and numbers that it shows, if any do.
        needs: What its studies must have.
    """

    target: str
    caption: str
    reads: Literal["summary", "points", "studies"] = "points"
    axes: Literal["curves", "heatmap", "table"] | None = None
    needs: tuple[str, ...] = ()


FIGURE_KINDS = {
    "curves": Kind(
        "curves:draw_curves",
        "A number of the study along one key, for each scheme.",
        "summary",
        "curves",
    ),
    "heatmap": Kind(
        "heatmap:draw_heatmap",
        "A number of the study over two keys, for each scheme.",
        "summary",
        "heatmap",
    ),
    "paths": Kind(
        "plans:draw_paths",
        "The UAV's paths over the site. Diamonds show where it hovers, and the key explains the "
        "other markers.",
    ),
    "power_speed": Kind(
        "plans:draw_power_speed",
        "The top of the artificial noise's power range, the UAV's speed and, with power control, "
        "the sender's power, over one period.",
    ),
    "detection": Kind(
        "covertness:draw_detection",
        "Each warden's minimum detection error in each slot, and the distance from the UAV to the "
        "warden that detects best. A user's curve pauses while it sends.",
    ),
    "paths_power": Kind(
        "plans:draw_paths_power", "Paths and noise power, one row for each study.", "studies"
    ),
    "rate": Kind(
        "curves:draw_rate",
        "The max-min rate of each scheme, and a bound that no plan exceeds.",
        "summary",
        "curves",
    ),
    "whole_flight": Kind(
        "whole_flight:draw_whole_flight",
        "The max-min rate against the least error of a warden who keeps its readings of the whole "
        "flight. Each marker is one ε, which limits a single slot.",
        "summary",
        needs=(EPSILONS,),
    ),
    "convergence": Kind(
        "convergence:draw_convergence",
        "Each start's progress. The rate is that of a feasible plan made from the iterate, not the "
        "relaxed objective.",
    ),
    "schedule": Kind("plans:draw_schedule", "Which user sends in each slot."),
    "simulation": Kind(
        "covertness:draw_simulation",
        "Closed forms against Monte Carlo simulation. The intervals of all slots hold at once; "
        "some slots are shown.",
        needs=(SIMULATION,),
    ),
    "table": Kind(
        "tables:typeset_table",
        "The numbers of a table. Its LaTeX source is beside this file in results/figures.",
        "summary",
        "table",
    ),
}
