"""Recipes: fingerprints of everything that a summary, figure, table or page is made from.

The job that makes such a *product* records its recipe. Each run works out the recipes that the
configuration now asks for, and a product is current only if the two agree.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from covertuav.config.figures import FigureSection, Style
from covertuav.config.section import Section
from covertuav.pipeline.outline import Outline
from covertuav.support.identity import fingerprint, fingerprint_of
from covertuav.support.versions import package_versions, requirements

PROVENANCE, STATEMENTS = "provenance", "statements"


class Recipe(Section):
    """What a product is made from.

    Attributes:
        recipe: The fingerprint of its settings, its sources and the code that makes it.
        sources: The recipe of each summary that the product is made from, by the summary's name.
        is_table: Whether it is a named table, which has other files than a named figure.
    """

    recipe: str
    sources: dict[str, str]
    is_table: bool = False


def summary_recipe(digest: str, receipts: Iterable[str]) -> Recipe:
    """Return the recipe of a study's summary, given the batches that hold its records."""
    return _recipe({}, digest, sorted(receipts))


def figure_recipe(
    sources: Mapping[str, str], style: Style, section: FigureSection | None
) -> Recipe:
    """Return the recipe of a named figure or, without a section, of an overview."""
    shown = section and section.model_dump_json()
    recipe = _recipe(sources, style.model_dump(), shown, _environment())
    return recipe.model_copy(update={"is_table": bool(section and section.kind == "table")})


def page_recipe(sources: Mapping[str, str], order: Iterable[str]) -> Recipe:
    """Return the recipe of the statements or provenance page. The summaries' order matters."""
    return _recipe(sources, list(order), _environment())


def recipes_of(outline: Outline) -> dict[str, Recipe]:
    """Return the recipe of each product of a run, by names such as `rate/summary`."""
    recipes: dict[str, Recipe] = {}

    def summaries(studies: Iterable[str]) -> list[str]:
        return [f"{study}/summary" for study in studies]

    def sources(studies: Iterable[str]) -> dict[str, str]:
        return {name: recipes[name].recipe for name in summaries(studies)}

    for name, study in outline.studies.items():
        recipes[f"{name}/summary"] = summary_recipe(study.digest, study.receipts)
        for overview in study.overviews:
            recipes[f"{name}/{overview}"] = figure_recipe(sources([name]), outline.style, None)
    for name, figure in outline.figures.items():
        recipes[f"figures/{name}"] = figure_recipe(sources(figure.studies), outline.style, figure)
    if tested := outline.statements.values():
        recipes[STATEMENTS] = page_recipe(sources(tested), summaries(tested))
    recipes[PROVENANCE] = page_recipe(sources(outline.studies), summaries(outline.studies))
    return recipes


def _recipe(sources: Mapping[str, str], *settings: Any) -> Recipe:
    return Recipe(recipe=fingerprint_of(_code(), sources, settings), sources=dict(sources))


@cache
def _environment() -> str:
    """Fingerprint all installed packages. Summaries leave them out, being slow to make again."""
    return fingerprint_of(requirements())


@cache
def _code() -> str:
    """Fingerprint the source and the libraries, so that an upgrade remakes every product."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    source = fingerprint(b"".join(map(Path.read_bytes, files)))
    return fingerprint_of(source, package_versions())
