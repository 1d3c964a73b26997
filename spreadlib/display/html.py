"""The report's frame. It needs nothing from the internet."""

import base64
from html import escape

_CSS = """
body { font: 17px/1.55 system-ui, sans-serif; max-width: 58rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: #fff; overflow-wrap: break-word }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd }
img { max-width: 100% }
table { border-collapse: collapse; font-size: 14px; margin: 1rem 0; border: 0; display: block;
        overflow-x: auto }
th, td { padding: .2rem .7rem; border: 0; border-bottom: 1px solid #e4e4e4; text-align: left }
.dataframe td, .dataframe th { text-align: right }
.note, footer { color: #555; font-size: 15px }
"""


def page(title: str, body: str) -> str:
    """A whole page. The title is plain text, and the body is HTML."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_CSS}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )


def image(png: bytes, description: str) -> str:
    """An image that carries its own data."""
    data = base64.b64encode(png).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'
