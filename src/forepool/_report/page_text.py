"""Phrases for pages and the terminal, which need none of a page's libraries."""


def relative(ours: float, other: float) -> str:
    """Such as '4.0% below'."""
    if abs(ours - other) <= 1e-10 or other <= 1e-10:
        return "the same as" if ours <= other + 1e-10 else "above"
    return f"{abs(ours / other - 1):.1%} {'below' if ours < other else 'above'}"
