"""A comparison's report, in Markdown and in LaTeX."""

from collections.abc import Sequence
from pathlib import Path

from experiments.grid.runs import FAILED, Run
from experiments.report.latex import latex_text
from experiments.report.measures import contradictions, run_warnings
from experiments.report.profiles import plot_profile
from experiments.report.tables import Table, markdown_text
from instances.files.disk import write_text

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{graphicx}
\begin{document}
\section*{Comparison}"""


def write_report(runs: Sequence[Run], tables: Sequence[Table], folder: Path) -> None:
    """Write `report.md`, `report.tex`, and the profiles as PNG and PDF."""
    from matplotlib.figure import Figure

    from lotbound.plots.saving import save_figure

    paragraphs = _paragraphs(runs)
    markdown = ["# Comparison", *map(markdown_text, paragraphs), *(table.markdown().rstrip() for table in tables)]
    latex = [_PREAMBLE, *map(latex_text, paragraphs), *(table.latex() for table in tables)]
    markdown.append("## Performance profiles")
    for measure in ("seconds", "nodes"):
        figure, stem = Figure(figsize=(7, 4.5), layout="constrained"), f"profile-{measure}"
        plot_profile(runs, figure.add_subplot(), measure)
        for suffix in (".png", ".pdf"):
            save_figure(figure, folder / (stem + suffix))
        caption = f"Performance profile of the {measure}"
        markdown.append(f"![{caption}]({stem}.png)")
        picture = rf"\includegraphics[width=0.7\linewidth]{{{stem}.pdf}}"
        latex.append(rf"\begin{{figure}}\centering{picture}\caption{{{caption}.}}\end{{figure}}")
    write_text(folder / "report.md", "\n\n".join(markdown) + "\n")
    write_text(folder / "report.tex", "\n\n".join([*latex, r"\end{document}"]) + "\n")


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
