"""The workbook's formats. A style is one or more of these words, later ones overriding."""

from typing import Any

NAVY, BLUE, ORANGE, GREY = "#1F3864", "#2F6DB5", "#D9822B", "#7F7F7F"
BLACK = "#000000"
PALETTE = (
    "#1F3864",
    "#2F6DB5",
    "#7FB2E5",
    "#8C3B0B",
    "#D9822B",
    "#E6BE5A",
    "#7F7F7F",
    "#3E9B5F",
    "#A14A9E",
    "#C00000",
)
_LINE = "#BFBFBF"
_ENTRY = {"bg_color": "#FFF8DC"}
_GRID = {"border": 1, "border_color": "#E3DDC0"}

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "section": {"bold": True, "font_size": 12, "font_color": NAVY},
    "note": {"font_color": "#595959"},
    "small": {"font_size": 9, "font_color": GREY},
    "alarm": {"bold": True, "font_color": "#C00000"},
    "caution": {"font_color": "#9C5700"},
    "link": {"font_color": BLUE, "underline": 1},
    "code": {"font_color": NAVY},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY},
    "subheading": {"bold": True, "font_color": NAVY, "bg_color": "#DCE4F0"},
    "total": {"bold": True, "bg_color": "#F2F2F2"},
    "ruled": {"bottom": 1, "bottom_color": _LINE},
    "bold": {"bold": True},
    "indented": {"align": "left", "indent": 1},
    "shrunk": {"shrink": True},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "centre": {"align": "center"},
    "wrap": {"text_wrap": True, "valign": "top"},
    "low": {"valign": "bottom"},
    "column": {"text_wrap": True, "valign": "bottom", "align": "right"},
    "typed": {"font_color": "#0000FF"},
    "entry": _ENTRY | _GRID,
    "input": {"font_color": "#0000FF"} | _ENTRY | _GRID,
    "remark": {"font_color": "#0000FF", "align": "left"} | _ENTRY,
    "rate": {"num_format": "0.00%_);(0.00%)"},
    "years": {"num_format": "0.00_)"},
    "factor": {"num_format": "0.0000"},
    "ratio": {"num_format": "0.000"},
    "percent": {"num_format": "0.0%_);(0.0%)"},
    "share": {"num_format": "0%"},
    "month": {"num_format": "mmmm yyyy", "align": "left"},
    "count": {"num_format": "0"},
    "plain": {"num_format": "General"},
    "date": {"num_format": "d mmm yyyy", "align": "right", "shrink": True},
    "outlier": {"bg_color": "#FCE4C4"},
    "struck": {"font_strikeout": True, "font_color": GREY},
    "projected": {"bg_color": "#EAF0F8"},
    "good": {"font_color": "#1E6B34", "bg_color": "#DDF0E0"},
    "watch": {"font_color": "#9C5700", "bg_color": "#FCE4C4"},
    "bad": {"font_color": "#FFFFFF", "bg_color": "#C00000"},
}


def amount_format(decimals: int) -> str:
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f"{digits}_);({digits})"


def properties(style: str, decimals: int) -> dict[str, Any]:
    """XlsxWriter's properties for a style. Amounts shrink to fit, so that none shows as ####."""
    amount = {"num_format": amount_format(decimals), "align": "right", "shrink": True}
    known = _STYLES | {"amount": amount}
    return {key: value for word in style.split() for key, value in known[word].items()}
