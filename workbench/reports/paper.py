"""One archive for a paper: a comparison's tables, its controllers' figures, and the command behind them."""

import io
import itertools
import zipfile

from fuzzy import Controller
from tuning import Comparison
from tuning.judging.latex import as_latex
from tuning.judging.repeating import repeating_command
from tuning.judging.tables import as_csv
from tuning.judging.typesetting import breakable, label_for
from workbench.reports.rule_tables import rules_latex

_PREAMBLE = r"""% Compile this with pdflatex, or \input its files in your own paper.
% Names in other scripts than the Latin need xelatex or lualatex, and a font that has them.
\documentclass{article}
\usepackage{booktabs}
\usepackage{graphicx}
\begin{document}
"""


def paper_archive(comparison: Comparison) -> bytes:
    stems = _stems(comparison)
    files: dict[str, str | bytes] = {f"controllers/{stem}.toml": toml for toml, stem in stems.items()}
    files["repeat.sh"] = repeating_command(comparison, lambda toml: f"controllers/{stems[toml]}.toml")
    files["comparison.tex"], files["comparison.csv"] = as_latex(comparison), as_csv(comparison)
    parts = ["comparison"]
    for toml in dict.fromkeys(each.controller for each in comparison.entrants if each.controller):
        files |= _controller_files(Controller.from_toml(toml), stems[toml])
        parts.append(f"controllers/{stems[toml]}")
    body = "".join(f"\\input{{{part}}}\n\\clearpage\n" for part in parts)
    files["paper.tex"] = f"{_PREAMBLE}{body}\\end{{document}}\n"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _stems(comparison: Comparison) -> dict[str, str]:
    """A file name of its own for each controller that took part, by its TOML."""
    stems: dict[str, str] = {}
    for entrant in comparison.entrants:
        for toml in filter(None, (entrant.controller, *entrant.held_controllers.values())):
            plain = label_for(Controller.from_toml(toml).name)
            choices = itertools.chain([plain], (f"{plain}-{number}" for number in itertools.count(2)))
            stems.setdefault(toml, next(stem for stem in choices if stem not in stems.values()))
    return stems


def _controller_files(controller: Controller, stem: str) -> dict[str, str | bytes]:
    from workbench.reports.figures import surface_pdf, terms_pdf  # matplotlib takes half a second to import

    files: dict[str, str | bytes] = {}
    floats = [rules_latex(controller, f"tab:rules-{stem}")]
    for kind, drawn in {"terms": terms_pdf(controller), "surface": surface_pdf(controller)}.items():
        if drawn:
            path = f"controllers/{stem}-{kind}.pdf"
            files[path], caption = drawn
            floats.append(_figure(path, caption, f"fig:{kind}-{stem}"))
    return {**files, f"controllers/{stem}.tex": "\n".join(floats)}


def _figure(path: str, caption: str, label: str) -> str:
    lines = [
        r"\begin{figure}[htbp]",
        r"\centering",
        rf"\includegraphics[width=\linewidth]{{{path}}}",
        rf"\caption{{{breakable(caption)}}}",
        rf"\label{{{label}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines) + "\n"
