"""The summaries, figures and tables that a run makes, and whether those on disk are current.

Snakemake judges that by time stamps and by its metadata, which a copy of the project may lack.
Here each product has a recipe instead: a fingerprint of all that it is made from. A ledger in the
results folder keeps the recipe by which each was last made.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import StringConstraints, ValidationError

from covertuav.config.section import Section
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text
from covertuav.support.identity import fingerprint, fingerprint_of
from covertuav.sweep.project import Project
from covertuav.sweep.study import Study

OVERVIEWS = ("curves", "heatmap")
_CATEGORIES = ("layout", "seed", "trusted_users", "power_control")
PROVENANCE = "provenance"

#: A path under the results folder without its suffix, such as `rate/summary` or `figures/paths`.
ProductName = Annotated[str, StringConstraints(pattern=r"^[\w-]+(/[\w-]+)?$")]


class Product(Section):
    """What one job makes from the store, or from summaries.

    Attributes:
        recipe: The fingerprint of its settings, its sources and the code that makes it.
        sources: The recipe of each summary that it is made from.
    """

    recipe: str
    sources: dict[ProductName, str]


def overviews_of(study: Study) -> list[str]:
    """Return the figures that a study gets unasked."""
    numeric = [key for key, axis in study.axes.items() if key not in _CATEGORIES and len(axis) > 1]
    return list(OVERVIEWS if len(numeric) > 1 else OVERVIEWS[:1])


def products_of(project: Project, receipts: Mapping[str, list[str]]) -> dict[str, Product]:
    """Return a project's products by name, given the receipts of each study's batches."""
    products: dict[str, Product] = {}
    code, style = _code_fingerprint(), project.style.model_dump()

    def add(name: str, studies: Iterable[str], *settings: Any) -> None:
        sources = {f"{study}/summary": products[f"{study}/summary"].recipe for study in studies}
        products[name] = Product(recipe=fingerprint_of(code, sources, settings), sources=sources)

    for name, study in project.studies.items():
        add(f"{name}/summary", (), study.digest, receipts[name])
        for overview in overviews_of(study):
            add(f"{name}/{overview}", [name], style)
    for name, figure in project.figures.items():
        add(f"figures/{name}", figure.studies, figure.model_dump_json(), style)
    if project.statements:
        add("statements", dict(project.statements).values(), dict(project.statements))
    add(PROVENANCE, project.studies, list(project.studies))
    return products


class _Made(Product):
    """A product on disk: the configuration file that asked for it, and its first file's hash."""

    configuration: str
    content: str


class _LedgerFile(Section):
    format_version: int = FORMAT_VERSION
    products: dict[ProductName, _Made] = {}  # noqa: RUF012


class Ledger:
    """How the products in a results folder were made. Losing it only has them made again."""

    def __init__(self, results: Path, configuration: str) -> None:
        self._configuration = configuration
        self._results, self._path = results, results / ".products.json"
        try:
            self._made = _LedgerFile.model_validate_json(self._path.read_bytes()).products
        except (FileNotFoundError, NotADirectoryError, ValidationError):
            self._made = {}

    def files(self, name: str) -> list[Path]:
        """Return a product's files."""
        folder, _, stem = name.rpartition("/")
        if not folder:
            suffixes = ["html"] if name == PROVENANCE else ["html", "csv"]
        elif stem == "summary" and folder != "figures":
            suffixes = ["nc", "csv"]
        else:
            suffixes = ["png", "pdf", "csv"]
        return [self._results / f"{name}.{suffix}" for suffix in suffixes]

    def written_at(self, name: str) -> int | None:
        """Return when a product was last written, or None if one of its files is missing."""
        files = self.files(name)
        return files[0].stat().st_mtime_ns if all(map(Path.is_file, files)) else None

    def is_current(self, name: str, product: Product) -> bool:
        """Tell whether the product is on disk, whole, and as its recipe made it."""
        return (
            self._recipe(name) == product.recipe
            and self.written_at(name) is not None
            and self._made[name].content == self._content(name)
        )

    def update(self, made: Mapping[str, Product], project: Project) -> list[str]:
        """Record the products just made, remove those that would now mislead, and name these."""
        for name, product in made.items():
            self._made[name] = _Made(
                **dict(product), configuration=self._configuration, content=self._content(name)
            )
        leftovers = self.leftovers(project) - made.keys()
        for name, study in project.studies.items():
            if f"{name}/summary" in made:
                # What the first release left beside an earlier summary is in no ledger.
                leftovers |= {f"{name}/{each}" for each in OVERVIEWS} - self._made.keys()
                for definition in self._results.glob(f"{name}/study-*.json"):
                    if study.digest not in definition.name:
                        definition.unlink()
        removed = [name for name in sorted(leftovers) if self._remove(name)]
        write_text(self._path, _LedgerFile(products=self._made).model_dump_json())
        return removed

    def leftovers(self, project: Project) -> set[str]:
        """Return the figures and tables on disk that would mislead.

        Those are the ones made from a summary that has since been replaced, and the ones that
        this configuration once asked for and no longer does. Several configurations may share a
        results folder, so whatever else the project does not name stays.
        """
        asked = {f"figures/{name}" for name in project.figures}
        asked |= {"statements"} if project.statements else set()
        names = set()
        for name, made in self._made.items():
            is_named = name == "statements" or name.startswith("figures/")
            if is_named and made.configuration == self._configuration and name not in asked:
                names.add(name)
            if any(self._recipe(source) != recipe for source, recipe in made.sources.items()):
                names.add(name)
        return names

    def _remove(self, name: str) -> bool:
        """Delete a product. Return whether it had any file."""
        self._made.pop(name, None)
        files = [file for file in self.files(name) if file.is_file()]
        for file in files:
            file.unlink()
        return bool(files)

    def _recipe(self, name: str) -> str | None:
        return self._made[name].recipe if name in self._made else None

    def _content(self, name: str) -> str:
        return fingerprint(self.files(name)[0].read_bytes())


def _code_fingerprint() -> str:
    """Return a fingerprint of the package's source, so that an upgrade remakes every product."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return fingerprint(b"".join(map(Path.read_bytes, files)))
