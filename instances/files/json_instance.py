"""The `lotbound-instance` JSON format."""

from typing import Any

import numpy as np

from instances.errors import InputError, unknown
from instances.fields import compact, with_blanks
from instances.files.json_document import format_document, parse_document
from instances.models import MODELS, Instance

FORMAT, VERSION = "lotbound-instance", 1


def parse_json(text: str, name: str) -> Instance:
    """The instance in `text`, called `name` unless it names itself."""
    values = parse_document(text, FORMAT, VERSION)
    del values["format"], values["version"]
    if "model" not in values:
        raise InputError(f"model: this field is required, but is missing; choose from {', '.join(MODELS)}")
    model = values.pop("model")
    model = model.strip().lower().replace("_", "-") if isinstance(model, str) else model
    if not isinstance(model, str) or model not in MODELS:
        raise unknown("model", model, MODELS)
    for field in MODELS[model].fields:
        if values.get(field.name, 0) is None and field.default != "absent":
            raise InputError(f"{field.name}: expected a number or a list, found null")
    return MODELS[model](**({"name": name} | values))


def format_json(instance: Instance) -> str:
    """`instance` as JSON, with every array as short as the format allows."""
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "model": instance.model}
    least_axes = {"demand": 2} | dict.fromkeys(instance.sized_by.values(), 1)
    for key, value in instance.values().items():
        is_array = isinstance(value, np.ndarray)
        document[key] = with_blanks(compact(value, least_axes.get(key, 0))) if is_array else value
    return format_document(document)
