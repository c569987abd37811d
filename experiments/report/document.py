"""A comparison's report, in Markdown and in LaTeX."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from experiments.grid.runs import FAILED, Run
from experiments.report.latex import latex_text
from experiments.report.measures import contradictions, run_warnings
from experiments.report.profiles import Measure, plot_profile
from experiments.report.tables import Table, markdown_text
from experiments.study.record import INPUTS, Listing, Study
from instances.files.disk import write_text
from instances.text import printable

_LONGEST_LISTING = 400  # lines

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{graphicx}
\begin{document}
\section*{Comparison}"""


def write_report(runs: Sequence[Run], tables: Sequence[Table], folder: Path, study: Study | None = None) -> None:
    """Write `report.md`, `report.tex`, and the profiles: as PNG for a screen, and as PDF at a column's width."""
    paragraphs = _paragraphs(runs)
    markdown = ["# Comparison", *map(markdown_text, paragraphs), *(table.markdown().rstrip() for table in tables)]
    latex = [_PREAMBLE, *map(latex_text, paragraphs), *(table.latex() for table in tables)]
    markdown.append("## Performance profiles")
    for measure in ("seconds", "nodes"):
        stem = f"profile-{measure}"
        _save_profile(runs, measure, folder / stem)
        caption = f"Performance profile of the {measure}"
        markdown.append(f"![{caption}]({stem}.png)")
        picture = rf"\includegraphics{{{stem}.pdf}}"
        latex.append(rf"\begin{{figure}}\centering{picture}\caption{{{caption}.}}\end{{figure}}")
    if study:
        facts = _facts_of(study)
        markdown += ["## The study", *map(markdown_text, facts)]
        latex += [r"\clearpage\section*{The study}\raggedright", *map(latex_text, facts)]
        for listing in study.listings:
            lines = _lines_of(listing)
            markdown += [f"### {markdown_text(listing.name)}", "\n".join(f"    {line}" for line in lines)]
            typed = (rf"\mbox{{{latex_text(line).replace(' ', '~')}}}\par" for line in lines)
            latex += [
                rf"\subsection*{{{latex_text(listing.name)}}}",
                "\n".join([r"{\ttfamily\scriptsize", *typed, "}"]),
            ]
    write_text(folder / "report.md", "\n\n".join(markdown) + "\n")
    write_text(folder / "report.tex", "\n\n".join([*latex, r"\end{document}"]) + "\n")


def _facts_of(study: Study) -> list[str]:
    limits = {"gap": study.gap, "time limit": study.time_limit, "node limit": study.node_limit}
    facts = [f"Command: {study.command}"]
    facts.append(f"Instances: {'; '.join(study.sources) or 'objects'}. All {len(study.cases)} are in {INPUTS}/.")
    for strategy in study.strategies:
        settings = ", ".join(f"{key} {_in_words(value)}" for key, value in strategy.settings.items())
        doubt = f" It may need more than this folder holds, as {strategy.doubt}." * bool(strategy.doubt)
        facts.append(
            f"Strategy {strategy.label}: {strategy.words}." + f" In full: {settings}." * bool(settings) + doubt
        )
    return [
        *facts,
        f"Seeds: {', '.join(map(str, study.seeds))}.",
        f"Limits: {', '.join(f'{key} {_in_words(one)}' for key, one in limits.items())}.",
        f"Versions: {', '.join(f'{name} {release}' for name, release in study.versions.items())}.",
        f"Machine: {study.machine}.",
        "To make it again: lotbound-lab rerun FOLDER --out NEW. That runs any plug-ins that the folder holds.",
    ]


def _in_words(value: object) -> str:
    if isinstance(value, list):
        return "+".join(map(str, value)) or "none"
    return str(value).lower() if isinstance(value, bool | None) else str(value)


def _lines_of(listing: Listing) -> list[str]:
    lines = [printable(line[:500]) for line in listing.text.expandtabs(4).splitlines()]
    rest = len(lines) - _LONGEST_LISTING
    return lines[:_LONGEST_LISTING] + [f"... and {rest:,} more lines, in {INPUTS}/"] * (rest > 0)


def _save_profile(runs: Sequence[Run], measure: Measure, stem: Path) -> None:
    from matplotlib.figure import Figure  # not through pyplot, which would show it in a notebook

    from bnb.plots.sizing import WIDTHS, paper_style
    from lotbound.plots.saving import save_figure

    legend = 0.15 * len({run.strategy for run in runs})  # inches
    for suffix, style, size in ((".png", nullcontext(), (7, 4.2)), (".pdf", paper_style(), (WIDTHS["column"], 2.3))):
        with style:
            figure = Figure(figsize=(size[0], size[1] + legend), layout="constrained")
            plot_profile(runs, figure.add_subplot(), measure)
            save_figure(figure, stem.with_suffix(suffix))


def _paragraphs(runs: Sequence[Run]) -> list[str]:
    counts = (len({getattr(run, key) for run in runs}) for key in ("instance", "strategy", "seed"))
    limits = {f"{key} {run.settings.get(key)}" for run in runs for key in ("gap", "time_limit", "node_limit")}
    versions = {f"{name} {release}" for run in runs for name, release in run.versions.items()}
    found = [f"CONTRADICTION: {text}." for text in contradictions(runs)]
    return [
        "Instances: {}. Strategies: {}. Seeds: {}. ".format(*counts)
        + f"Limits: {', '.join(sorted(limits))}. Versions: {', '.join(sorted(versions))}.",
        *(found or ["No run's bound contradicts another's plan."]),
        *(f"WARNING: {text}." for text in run_warnings(runs)),
        *(
            f"Failed: {run.instance}, {run.strategy}, seed {run.seed}: {run.message}"
            for run in runs
            if run.status in FAILED
        ),
    ]
