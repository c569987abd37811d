"""The commands."""

import sys
from importlib import import_module

from lotbound.clash import NameClashError, check_names


def launch(module: str, program: str) -> None:
    """Run the Typer `app` of `module`. Bad input ends it with a message and exit status 2."""
    try:
        check_names(module.partition(".")[0])
        from lotbound.cli.console import reporting_errors

        with reporting_errors(program):
            import_module(module).app(prog_name=program)
    except NameClashError as error:
        print(f"{program}: error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def main() -> None:
    launch("lotbound.cli.app", "lotbound")


def lab() -> None:
    """The `lotbound-lab` command. It starts here, since a user's own module may hide the package `experiments`."""
    launch("experiments.cli", "lotbound-lab")


if __name__ == "__main__":
    main()
