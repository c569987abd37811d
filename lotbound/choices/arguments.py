"""Check the arguments in a plug-in's name against its class, so that a slip is refused before the search begins."""

from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from instances.errors import InputError, shown, unknown

_IN_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", NoneType: "none"}


def parameters_of(make: Callable[..., Any]) -> Mapping[str, Parameter]:
    """The parameters of a class or a function, with their annotations as types wherever those can be found."""
    for are_resolved in (True, False):
        try:
            return signature(make, eval_str=are_resolved).parameters
        except (NameError, AttributeError, TypeError, ValueError, SyntaxError):
            continue
    return {"arguments": Parameter("arguments", Parameter.VAR_KEYWORD)}


def kinds_of(parameter: Parameter) -> tuple[Any, ...]:
    """The alternatives of a parameter's annotation: `int | None` has two."""
    annotation = parameter.annotation
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def checked_arguments(arguments: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    """`arguments`, if each is one of the `parameters` and has its annotated type. Raises `InputError` if not."""
    takes_any = any(one.kind is Parameter.VAR_KEYWORD for one in parameters.values())
    named = {key: one for key, one in parameters.items() if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)}
    for key in arguments:
        if key not in named and not takes_any:
            raise unknown("argument", key, named) if named else InputError("it takes no arguments")
    return {key: _fitted(value, named[key]) if key in named else value for key, value in arguments.items()}


def _fitted(value: Any, parameter: Parameter) -> Any:
    kinds = kinds_of(parameter)
    words = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    classes = [kind for kind in kinds if get_origin(kind) is not Literal]
    if value in words or type(value) in classes or not all(map(_can_judge, classes)):
        return value
    if type(value) is int and float in classes:
        return value
    if type(value) is float and int in classes and value.is_integer():
        return int(value)
    if type(value) is list and tuple in classes:
        return tuple(value)
    expected = [*map(str, words), *(_IN_WORDS.get(kind) or f"a {kind.__name__} from Python" for kind in classes)]
    raise InputError(f"{parameter.name}: expected {' or '.join(expected)}, not {shown(value)}")


def _can_judge(kind: Any) -> bool:
    """Whether it is a plain class. A parameter without an annotation, or with an abstract one, takes any value."""
    is_plain = isinstance(kind, type) and kind not in (Parameter.empty, object, Any)
    return is_plain and kind.__module__ not in ("collections.abc", "numbers", "bnb.protocols")
