"""`lotbound generate`: a subcommand per family, with the options of its generator."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from instances import Instance, read, write
from instances.files.disk import check_outputs
from instances.files.json_instance import format_json
from instances.generators import FAMILIES
from lotbound.cli.options import make_app

app = make_app("Write a seeded random instance: of one of the papers, or of any shape.")

_Out = Annotated[Path | None, Option(help="The file to write. Without it, standard output.")]
_Base = Annotated[Path, Option(help="The instance to build on.")]


def _as_command(generator: Callable[..., Instance]) -> Callable[..., None]:
    def command(out: Path | None, **arguments: Any) -> None:
        check_outputs(arguments.get("base"), out)
        instance = generator(**{key: read(value) if key == "base" else value for key, value in arguments.items()})
        if out:
            write(instance, out)
        else:
            print(format_json(instance), end="")

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [
        one.replace(kind=keyword, annotation=_Base if one.name == "base" else one.annotation)
        for one in inspect.signature(generator).parameters.values()
    ]
    parameters.append(inspect.Parameter("out", keyword, default=None, annotation=_Out))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {one.name: one.annotation for one in parameters}
    command.__doc__ = (generator.__doc__ or "").partition("\n")[0]
    return command


for _family, _generator in FAMILIES.items():
    app.command(_family)(_as_command(_generator))
