"""The HTML of a report. All text is escaped here, so callers pass it as it was typed."""

import base64
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd
from matplotlib.figure import Figure

from mmodlab.plots.axes import png_bytes
from mmodlab.risk.verdict import Verdict

GENERATOR = '<meta name="generator" content="mmodlab">'
# Even a slip in escaping could then neither run a script nor fetch anything.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
RULINGS = {True: "pass", False: "fail", None: "open"}
STYLE = """
body { max-width: 62em; margin: 2em auto; padding: 0 1em; background: white; color: #222;
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: break-word; }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc; }
nav a { margin-right: 1.2em; color: #0072b2; }
table { margin: 1em 0; border-collapse: collapse; font-variant-numeric: tabular-nums; }
caption { padding: 0 0 0.3em; font-weight: 600; text-align: left; }
.numbers caption { white-space: nowrap; }
th, td { padding: 0.15em 1.2em 0.15em 0; border-top: 1px solid #e4e4e4; text-align: left;
  vertical-align: top; }
tbody th { min-width: 11em; color: #555; font-weight: 400; }
.numbers td, .numbers thead th + th { text-align: right; white-space: nowrap; }
.hashes td, pre { font: 12px/1.9 ui-monospace, monospace; overflow-wrap: anywhere; }
pre { line-height: 1.3; white-space: pre-wrap; }
.ruling { padding: 0.6em 1em; border-left: 6px solid #888; background: #f2f2f2; font-size: 1.25em; }
.warning { padding: 0.4em 1em; border-left: 6px solid #e69f00; background: #fdf3df; }
.pass { border-color: #0072b2; }
.fail { border-color: #b84a00; }
figure { display: inline-block; width: 50%; min-width: 24em; margin: 0 0 1.5em; vertical-align: top;
  break-inside: avoid; }
figcaption { font-weight: 600; }
img { width: 100%; }
"""


def page(
    title: str, sections: Mapping[str, list[str]], *, policy: str = POLICY, style: str = ""
) -> str:
    """`sections` holds what this module's other functions gave."""
    links = "".join(f'<a href="#s{n}">{escape(name)}</a> ' for n, name in enumerate(sections))
    body = "\n".join(
        f'<h2 id="s{n}">{escape(name)}</h2>\n{"".join(parts)}'
        for n, (name, parts) in enumerate(sections.items())
    )
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{GENERATOR}\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{escape(title)}</title><style>{STYLE}{style}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>\n<p>Micrometeoroid and orbital debris risk, by mmodlab, "
        f"which is not certified for flight.</p><nav>{links}</nav>\n{body}\n</body></html>\n"
    )


def verdict(outcome: Verdict) -> str:
    caveats = outcome._caveats()
    unseen = [("Warning", one) for one in outcome._blind_spot_warnings()]
    *lines, (label, ruling) = (one for one in outcome._lines() if one not in (*caveats, *unseen))
    banner = f'<p class="ruling {RULINGS[outcome.passes]}">{label}: {escape(ruling)}</p>'
    warned = "".join(f'<p class="warning">{escape(text)}</p>' for _, text in unseen)
    return banner + warned + pairs(lines)


def pairs(rows: Iterable[tuple[str, str]], caption: str = "", kind: str = "") -> str:
    cells = "".join(f"<tr><th>{escape(a)}</th><td>{escape(b)}</td></tr>\n" for a, b in rows)
    return f'<table class="{kind}"><caption>{escape(caption)}</caption>{cells}</table>'


def table(caption: str, numbers: pd.DataFrame, layout: str = "{:.3e}") -> str:
    head = "".join(f"<th>{escape(str(one))}</th>" for one in (numbers.index.name, *numbers.columns))
    rows = "".join(
        f"<tr><th>{escape(str(name))}</th>"
        f"{''.join(f'<td>{layout.format(one)}</td>' for one in values)}</tr>\n"
        for name, values in zip(numbers.index, numbers.to_numpy(), strict=True)
    )
    return (
        f'<table class="numbers"><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
    )


def figure(caption: str, drawn: Figure) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png_bytes(drawn, 120)).decode()}"
    return (
        f"<figure><figcaption>{escape(caption)}</figcaption>"
        f'<img alt="{escape(caption)}" src="{source}"></figure>'
    )


def listing(text: str) -> str:
    return f"<details><summary>Study file</summary><pre>{escape(text)}</pre></details>"
