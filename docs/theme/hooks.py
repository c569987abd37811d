"""What MkDocs needs beyond `mkdocs.yml`: the README as the home page, formulas, examples, and the search.

Formulas become MathML when the site is built. Browsers draw that themselves, so no script or font is fetched.
"""

import html
import json
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown import Extension, Markdown
from markdown.preprocessors import Preprocessor
from mkdocs.exceptions import PluginError
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

_MATH_FENCE = re.compile(r"^```math\n(.*?)\n```$", re.DOTALL | re.MULTILINE)
_FENCE_OR_DOCTEST = re.compile(r"^```.*?^```$|^(>>> [^\n]*(?:\n[^\n]+)*)", re.DOTALL | re.MULTILINE)
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)

_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
_SEARCH = "theme/search.js"


class _Fences(Preprocessor):
    """Turns a `math` fence, as GitHub reads it, into a formula, and puts a fence around a bare doctest."""

    def run(self, lines: list[str]) -> list[str]:
        text = _MATH_FENCE.sub(r"$$\n\1\n$$", "\n".join(lines))
        return _FENCE_OR_DOCTEST.sub(lambda found: f"```pycon\n{found[1]}\n```" if found[1] else found[0], text).split(
            "\n"
        )


class _FencesExtension(Extension):
    def extendMarkdown(self, md: Markdown) -> None:
        md.preprocessors.register(_Fences(md), "fences", 40)  # before the fences themselves are read


def on_config(config: Any) -> None:
    config.markdown_extensions.append(_FencesExtension())
    config.extra["polyfills"] = [_SEARCH]


def on_files(files: Files, config: Any) -> None:
    readme = Path(config.config_file_path).with_name("README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))


def on_page_content(content: str, page: Any, **_: Any) -> str:
    def mathml(found: re.Match[str]) -> str:
        latex = html.unescape(found[2])
        markup = convert(latex, display="block" if found[1] == "div" else "inline")
        if unknown := re.search(r">(\\[a-zA-Z]+)<", markup):
            raise PluginError(f"{page.file.src_uri}: the formula {latex} has the unknown command {unknown[1]}")
        return f'<{found[1]} class="formula">{markup}</{found[1]}>'

    return _FORMULA.sub(mathml, content)


@event_priority(-100)  # after the index is written
def on_post_build(config: Any) -> None:
    """Complete what `search.js` needs: flags that are words, and the index and the worker as scripts."""
    site = Path(config.site_dir)
    index, (worker,) = site / "search/search_index.json", site.glob("assets/javascripts/workers/search.*.min.js")
    words = _FLAG.sub(lambda flag: flag[0].replace("-", "\u2010"), index.read_text(encoding="utf-8"))
    index.write_text(words, encoding="utf-8")
    index.with_suffix(".js").write_text(f"var __index = {words}", encoding="utf-8")
    with (site / _SEARCH).open("a", encoding="utf-8") as script:
        script.write(f"var SEARCH_WORKER = {json.dumps(worker.read_text(encoding='utf-8'))};\n")
