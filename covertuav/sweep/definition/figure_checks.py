"""Finding, before any job starts, a figure or table that its studies cannot give."""

import math

from covertuav.config.figure_kinds import FIGURE_KINDS
from covertuav.config.figures import Axis, FigureSection
from covertuav.config.numbers import metric_numbers
from covertuav.config.quantities import BASELINE, EPSILONS, SEEDS, SIMULATION, TARGETS, has_order
from covertuav.config.scheme_keys import concerns
from covertuav.config.validation import choices
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_FIGURE_POINTS, MAX_TABLE_ROWS
from covertuav.sweep.definition.study import Study


def check_figure(figure: FigureSection, studies: list[Study]) -> None:
    """Refuse a figure that cannot be made as it is described."""
    kind = FIGURE_KINDS[figure.kind]
    if kind.reads == "summary" and len(studies) > 1:
        raise InputError(f"a figure of kind {figure.kind} is drawn from one study")
    points = sum(_count_points(figure, study) for study in studies)
    if kind.reads != "summary" and points > MAX_FIGURE_POINTS:
        raise InputError(
            f"this would draw {points:,} plans, and {MAX_FIGURE_POINTS} are allowed; "
            "choose among them with `where`"
        )
    checks = {"curves": _check_curves, "heatmap": _check_heatmap, "table": _check_table}
    for study in studies:
        if lacking := _lacking(kind.needs, study):
            raise InputError(f"the study {study.name!r} needs {lacking}")
        if kind.axes:
            checks[kind.axes](figure, study)


def _count_points(figure: FigureSection, study: Study) -> int:
    """A scheme has one point for all values of another scheme's key."""
    sizes = _sizes(figure, study)
    return sum(
        math.prod(size for key, size in sizes.items() if key != "scheme" and concerns(key, scheme))
        for scheme in map(str, figure.where.get("scheme", study.coordinates["scheme"]))
    )


def _check_curves(figure: FigureSection, study: Study) -> None:
    keys = [key for key in study.coordinates if key != "seed"]
    keys += [key for key in study.cases if not _is_category(key, study)]
    sizes = [study.layouts[str(name)].n_users for name in study.axes.get("layout", ())]
    if "n_users" not in keys and len(set(sizes)) == len(sizes) > 1:
        keys.append("n_users")
    _check_key("x", figure.axis("x"), keys, study)
    varied = [key for key in (*study.coordinates, *study.cases) if key not in ("scheme", "seed")]
    for role in "families", "panels":
        _check_key(role, Axis(getattr(figure, role)), varied, study)
    if (figure.families or figure.panels) and "case" not in figure.curve_keys:
        _check_cases_differ(figure, study)
    _check_number(number := figure.axis("y").name or "min_rate", study)
    if figure.bound and study.has_flight_targets:
        raise InputError(
            "no bound can be drawn: under `flight_epsilon` a point's bound holds only for that "
            "point's epsilon, and not for all plans that meet the target"
        )
    if figure.bound and number not in ("min_rate", "min_rate_mean"):
        raise InputError(f"the bound is one on min_rate, and cannot be drawn with {number}")


def _check_cases_differ(figure: FigureSection, study: Study) -> None:
    """Two cases with the same values of the named keys would share one place on one curve."""
    keys = [key for key in figure.curve_keys if key in study.cases]
    cases = _kept(figure, study).get("case", ())
    if keys and len({tuple(study.cases[key][at] for key in keys) for at in cases}) < len(cases):
        raise InputError(
            f"several cases have the same {' and '.join(keys)}; name a key in which they differ as "
            "`x`, `families` or `panels`, or choose among them with `where`"
        )


def _check_heatmap(figure: FigureSection, study: Study) -> None:
    sizes = _sizes(figure, study)
    keys = [key for key, size in sizes.items() if not _is_category(key, study) and size > 1]
    if len(keys) < 2:
        raise InputError(f"a heatmap needs two swept numeric keys, and this has {len(keys)}")
    x, y, colour = figure.heatmap_axes()
    _check_key("x", x, keys, study)
    _check_key("y", y, [key for key in keys if key != x.name], study)
    _check_number(colour.name or "min_rate", study)


def _check_table(figure: FigureSection, study: Study) -> None:
    for number in figure.y:
        _check_number(number, study)
    sizes = _sizes(figure, study)
    rows = math.prod(size for key, size in sizes.items() if key not in ("seed", "scheme"))
    if rows > MAX_TABLE_ROWS:
        raise InputError(
            f"this table would have {rows:,} rows, and {MAX_TABLE_ROWS} are allowed; choose among "
            "them with `where`"
        )


def _check_key(which: str, axis: Axis, keys: list[str], study: Study) -> None:
    if axis.name is None:
        if axis.scale or axis.limits:
            raise InputError(f"name the key `{which}` that its scale or limits are for")
        return
    if axis.name not in keys:
        hint = choices(axis.name, keys)
        raise InputError(f"the study {study.name!r} cannot have {axis.name!r} as `{which}`. {hint}")
    if _is_category(axis.name, study) and (axis.scale or axis.limits):
        raise InputError(f"{axis.name} has no order, so it takes neither a scale nor limits")
    if axis.scale == "log" and any(one is not None and one <= 0 for one in study.values(axis.name)):
        raise InputError(f"{axis.name} has values of 0 or less, which a logarithmic axis lacks")


def _check_number(name: str, study: Study) -> None:
    numbers = study.numbers
    if name not in numbers:
        for metric in study.metrics:
            if name in metric_numbers(metric, metric, "", "higher", None):
                raise InputError(f"for {name}, set metrics.{metric}.better to `higher` or `lower`")
        known = [one for one, number in numbers.items() if not _lacking(number.needs, study)]
        raise InputError(f"{name!r} is no number of the summary. {choices(name, known)}")
    if lacking := _lacking(numbers[name].needs, study):
        raise InputError(f"for {name}, the study {study.name!r} needs {lacking}")


def _lacking(needs: tuple[str, ...], study: Study) -> str:
    has = {
        SEEDS: "seed" in study.axes,
        EPSILONS: "epsilon" in study.axes,
        BASELINE: study.baseline is not None,
        SIMULATION: study.simulate is not None,
        TARGETS: study.has_flight_targets,
    }
    return " and ".join(need for need in needs if not has[need])


def _is_category(key: str, study: Study) -> bool:
    # The number of users is not listed if it only follows from the layout.
    return not has_order(key, (study.coordinates | study.cases).get(key, ()))


def _sizes(figure: FigureSection, study: Study) -> dict[str, int]:
    return {dimension: len(indices) for dimension, indices in _kept(figure, study).items()}


def _kept(figure: FigureSection, study: Study) -> dict[str, set[int]]:
    """Return the indices that `where` keeps in each dimension. A key of the cases chooses cases."""
    varied = study.coordinates | study.cases
    kept = {dimension: set(range(len(axis))) for dimension, axis in study.coordinates.items()}
    for key, wanted in figure.where.items():
        if key not in varied:
            hint = choices(key, varied)
            raise InputError(f"the study {study.name!r} does not sweep {key!r}. {hint}")
        if unknown := [value for value in wanted if value not in varied[key]]:
            hint = choices(str(unknown[0]), map(str, list(dict.fromkeys(varied[key]))[:20]))
            raise InputError(f"the study {study.name!r} has no {key} = {unknown[0]}. {hint}")
        matching = {at for at, value in enumerate(varied[key]) if value in wanted}
        kept["case" if key in study.cases else key] &= matching
    if not all(kept.values()):
        raise InputError(f"no case of the study {study.name!r} has all the values under `where`")
    return kept
