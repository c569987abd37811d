"""`lotbound plot`."""

import re
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from instances import InputError, read
from instances.errors import located, unknown
from instances.fields import Field
from instances.files.disk import check_outputs, read_bytes, write_text
from instances.files.encodings import decode
from instances.files.json_result import read_result
from lotbound.cli.console import err, say
from lotbound.errata import doubt_about_file

_PICTURES, _TEXTS = (".png", ".svg", ".pdf"), (".html", ".dot", ".vbc")
_KINDS = {"tree record": ("tree", "progress"), "result": ("plan", "progress"), "instance": ("convergence", "network")}


def plot(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Tree records, results, or an instance.")],
    out: Annotated[
        Path, Option(metavar="PICTURE", help=".png, .svg or .pdf; for trees also .html (an explorer), .dot or .vbc.")
    ],
    kind: Annotated[
        str | None,
        Option(
            help="Of records: tree or progress. Of results: plan or progress. Of an instance: convergence or network."
        ),
    ] = None,
    height: Annotated[Literal["depth", "bound"], Option(help="A tree's vertical axis.")] = "depth",
    against: Annotated[Literal["seconds", "nodes"], Option(help="The horizontal axis of progress.")] = "seconds",
    width: Annotated[
        str | None,
        Option(help="For a paper: column, page, or inches. By default a PDF or SVG has a column's width."),
    ] = None,
) -> None:
    """Draw or explore trees side by side, the progress of searches, a plan, or an instance's bounds."""
    suffix = out.suffix.lower()
    with located(out):
        if suffix not in _PICTURES + _TEXTS:
            raise unknown("suffix", suffix, _PICTURES + _TEXTS)
    for file in files:
        check_outputs(file, out)
    contents = [_content_of(file) for file in files]
    kind = kind or ("progress" if len(files) > 1 and "result" in contents else _KINDS[contents[0]][0])
    for file, content in zip(files, contents, strict=True):
        if kind not in _KINDS[content]:
            raise InputError(f"{file}: {unknown(f'kind of picture for this {content},', kind, _KINDS[content])}")
    if suffix in _TEXTS and kind != "tree":
        fault = f"{out}: " if contents[0] == "tree record" else f"{files[0]}: is not a tree record, and "
        raise InputError(f"{fault}only a tree can be written as {suffix}")
    if len(files) > 1 and (suffix in (".dot", ".vbc") or kind not in ("tree", "progress")):
        raise InputError(f"{out}: takes one file, not {len(files)}")
    if width and suffix in _TEXTS:
        raise InputError(f"{out}: only a picture has a width")
    sources = [_load(file, content) for file, content in zip(files, contents, strict=True)]
    for file, source, content in zip(files, sources, contents, strict=True):
        if content != "instance" and (doubt := doubt_about_file(source if content == "result" else source.header)):
            say(f"warning: {file}: {doubt}; run it again", err)
    if suffix == ".html":
        from bnb.plots.explorer import explore, record_names

        write_text(out, explore(*sources, labels=record_names(files), height=height).html())
    elif suffix in _TEXTS:
        write_text(out, sources[0].to_dot() if suffix == ".dot" else sources[0].to_vbc())
    else:
        is_wide = kind == "network" or (kind == "tree" and len(files) > 1)
        with _style(width or (None if suffix == ".png" else "page" if is_wide else "column")):
            _draw(kind, files, sources, out, height, against)
    say(f"Wrote {out}", err)


def _content_of(file: Path) -> str:
    with located(file):
        if not (head := read_bytes(file, 4000)).strip():
            raise InputError("the file is empty")
        text = "" if head.startswith(b"PK") else decode(head.replace(b"\0", b""), "latin-1")[0]
    found = re.search(r'"format"\s*:\s*"lotbound-(tree|result)"', text)
    return "instance" if found is None else {"tree": "tree record", "result": "result"}[found[1]]


def _load(file: Path, content: str) -> Any:
    if content != "tree record":
        return read_result(file) if content == "result" else read(file)
    from bnb import TreeFileError, read_tree

    try:
        return read_tree(file)
    except TreeFileError as error:
        raise InputError(str(error)) from None


def _style(width: str | None) -> AbstractContextManager[None]:
    import matplotlib

    matplotlib.use("Agg")
    from bnb.plots.sizing import inches, paper_style

    if width is None:
        return nullcontext()
    try:
        return paper_style(inches(float(width) if re.fullmatch(r"[0-9]*\.?[0-9]+", width) else width))
    except ValueError as error:
        raise InputError(str(error)) from None


def _draw(kind: str, files: list[Path], sources: list[Any], out: Path, height: Any, against: Any) -> None:
    from bnb.plots.explorer import record_names
    from lotbound import plots
    from lotbound.plots.saving import save_figure

    ax, names = None, record_names(files) if len(files) > 1 else [""]
    if kind == "tree":
        ax = (
            plots.plot_trees(sources, None, height, names)[0]
            if len(files) > 1
            else plots.plot_tree(sources[0], None, height)
        )
    for file, source, name in zip(files, sources, names, strict=True):
        with located(file):
            if kind == "progress":
                history = _history(source) if isinstance(source, dict) else source
                ax = plots.plot_progress(history, ax, against, name)
            elif kind == "plan":
                ax = plots.plot_plan(source)[0]
            elif kind == "convergence":
                ax = plots.plot_convergence(source)
            elif kind == "network":
                ax = plots.plot_network(source)
    assert ax is not None
    save_figure(ax.figure, out)


def _history(result: dict[str, Any]) -> Any:
    history = result.get("history")
    if not isinstance(history, list) or not all(isinstance(entry, list) and len(entry) == 4 for entry in history):
        raise InputError("history: expected a list of [seconds, nodes, objective, bound]")
    Field("history", "it", kind="signed").parse(
        [[0 if value is None else value for value in entry] for entry in history]
    )
    return history
