"""What programs rely on: public names, their arguments, the commands' flags, and the generated instances.

Run on the code of a release, this prints the `surface.json` that `tests/stored` keeps for it; with the argument
`modules`, its `modules.json`.
"""

import inspect
import json
import sys
from importlib import import_module
from itertools import product

PACKAGES = """bnb bnb.branching bnb.plots bnb.record bnb.selection bnb.team experiments experiments.reproduce heuristics
heuristics.toledo_armentano instances instances.files instances.formulations instances.generators instances.models
lotbound lotbound.plots networks relaxations relaxations.simplex
bnb.jit bnb.plots.explorer bnb.record.tree bnb.storage.checkpoint bnb.workers bnb.workers.executors experiments.bench
experiments.report experiments.report.latex heuristics.papers heuristics.papers.toledo_armentano instances.proof
lotbound.names lotbound.plugins lotbound.presets relaxations.branching relaxations.lagrangian
relaxations.lagrangian.steps""".split()  # noqa: SIM905
COMMANDS = {"lotbound": "lotbound.cli.app", "lotbound-lab": "experiments.cli"}
REGISTRIES = {
    "lotbound.plugins": ("BOUNDINGS", "SELECTIONS", "BRANCHINGS"),
    "lotbound.presets": ("PRESETS", "HEURISTICS"),
    "experiments.peers": ("PEERS",),
    "experiments.reproduce": ("STUDIES",),
    "instances": ("MODELS",),
    "instances.generators": ("FAMILIES",),
}


def arguments(function):
    """Each argument as `[name, kind, default]`. A default that is no plain value is only noted as being there."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None

    def default(value):
        is_plain = isinstance(value, int | float | str | None)
        return None if value is inspect.Parameter.empty else repr(value) if is_plain else "given"

    return [[one.name, one.kind.name, default(one.default)] for one in parameters]


def members(cls):
    """The public attributes that our own classes give `cls`."""
    ours = [base for base in cls.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
    names = {name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith("_"))


def names():
    found = {}
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{package}:{name}"] = arguments(value) if callable(value) else None
            for member in members(value) if isinstance(value, type) else ():
                method = getattr(value, member, None)
                found[f"{package}:{name}.{member}"] = arguments(method) if inspect.isroutine(method) else None
    return found


def flags():
    from typer.main import get_command

    found = {}
    for program, module in COMMANDS.items():
        for name, command in get_command(import_module(module).app).commands.items():
            for position, one in enumerate(command.params):
                for word in (*one.opts, *one.secondary_opts):
                    word = word if word.startswith("-") else f"argument {position + 1}"
                    found[f"{program} {name} {word}"] = "required" if one.required else str(one.default)
    return found


def choices():
    return sorted(
        f"{name} {key}"
        for module, registries in REGISTRIES.items()
        for name in registries
        for key in getattr(import_module(module), name)
    )


def generated():
    """The fingerprint of each family's instance, by default and with each named level."""
    from instances.generators import FAMILIES

    levels = {
        "toledo-armentano-2006": ["capacity=tight", "setup_cost=high", "setup_time=high"],
        "toledo-armentano-2007": ["capacity=tight", "setup_cost=high"],
        "trigeiro-like": ["load=0.95"],
        "rizk": ["fleet=public", "holding=high"],
    }
    found = {}
    for family, seed in product(FAMILIES, (0, 7)):
        for change in ["", "items=5,", "periods=9,", *(level + "," for level in levels.get(family, ()))]:
            if change.partition("=")[0] in ("", *inspect.signature(FAMILIES[family]).parameters):
                words = f"{family}:{change}seed={seed}"
                found[words] = fingerprint_of(words)
    return found


def fingerprint_of(words):
    from experiments.cases import load_cases

    from instances.generators import absi_kedad_sidhoum, trigeiro_like

    if words.startswith("absi"):  # it takes another instance as its base
        return absi_kedad_sidhoum(trigeiro_like(4, 7), seed=int(words[-1])).fingerprint()
    (instance,) = load_cases([words]).values()
    return instance.fingerprint()


def modules():
    """For each module that defines public functions or classes, their names."""
    found = {}
    for package in map(import_module, PACKAGES):
        for value in (getattr(package, name) for name in package.__all__):
            if inspect.isclass(value) or inspect.isfunction(value):
                found.setdefault(value.__module__, set()).add(value.__name__)
    return {module: " ".join(sorted(found[module])) for module in sorted(found)}


if __name__ == "__main__" and sys.argv[1:] == ["modules"]:
    print(json.dumps(modules(), indent=0))
elif __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "choices": dict.fromkeys(choices()), "generated": generated()}
    lines = (",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) for part in parts.values())
    print("{" + ",\n".join(f'"{name}": {{\n{text}\n}}' for name, text in zip(parts, lines, strict=True)) + "}")
