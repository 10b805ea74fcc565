"""Checking a user's function from its source, without running it."""

import ast
import symtable
from collections.abc import Iterable

from covertuav.config.own import OwnFunction
from covertuav.config.validation import choices
from covertuav.support.errors import InputError
from covertuav.support.user_code import read_source


def check_function(own: OwnFunction, options: Iterable[str]) -> None:
    """Make sure that the file is Python and defines the function, which takes these options."""
    source = read_source(own.file)
    try:
        symbols = symtable.symtable(source, str(own.file), "exec")  # type: ignore[arg-type]
    except SyntaxError as error:
        raise InputError(f"{own.file}, line {error.lineno}: {error.msg}") from None
    defined = [symbol for symbol in symbols.get_symbols() if symbol.is_local()]
    if own.name not in (symbol.get_name() for symbol in defined):
        functions = (symbol.get_name() for symbol in defined if symbol.is_namespace())
        raise InputError(f"{own.file} defines no {own.name!r}. {choices(own.name, functions)}")
    taken = _keywords(ast.parse(source), own.name)
    for option in options:
        if taken is not None and option not in taken:
            raise InputError(f"{own.function} takes no option {option!r}. {choices(option, taken)}")


def _keywords(module: ast.Module, name: str) -> list[str] | None:
    """Return the options that a function takes, or None if its source does not show them."""
    bindings = [node for node in ast.walk(module) if _bound_name(node) == name]
    match bindings:
        case [ast.FunctionDef(args=ast.arguments(kwarg=None) as takes, decorator_list=[])]:
            # The first argument is the scenario or the point.
            by_name = takes.args[0 if takes.posonlyargs else 1 :]
            return [argument.arg for argument in (*by_name, *takes.kwonlyargs)]
    return None


def _bound_name(node: ast.AST) -> str | None:
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Name(name, ast.Store()):
            return name
        case ast.alias(name, asname):
            return asname or name
    return None
