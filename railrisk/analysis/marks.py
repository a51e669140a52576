"""The marks of assumed and fitted parameters, as the manual has them."""

MARKS = {"assumed": "[A]", "fitted": "[F]"}


def marked(name: str, status: str) -> str:
    return f"{name} {MARKS[status]}" if status in MARKS else name
