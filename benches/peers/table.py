"""The results, as the rows of a table and as a chart."""

import math
from dataclasses import dataclass
from html import escape

HEAD = "| Work | Against | hinan | Peer | Ratio | Target | |\n" + "| --- " * 7 + "|"


@dataclass
class Row:
    work: str
    against: str
    figures: tuple[str, str]
    ratio: float
    target: float
    is_ceiling: bool

    @classmethod
    def at_least(cls, target, work, against, own, peer):
        """For requests a second."""
        return cls(work, against, (f"{own:,.0f}/s", f"{peer:,.0f}/s"), own / peer, target, False)

    @classmethod
    def faster(cls, target, work, against, own, peer, form):
        """For times, where the target is so many times as fast."""
        return cls(work, against, (form.format(own), form.format(peer)), peer / own, target, False)

    @classmethod
    def at_most(cls, target, work, against, own, peer, form):
        return cls(work, against, (form.format(own), form.format(peer)), own / peer, target, True)

    @property
    def margin(self):
        """1 at the target, and more when that is beaten."""
        return self.target / self.ratio if self.is_ceiling else self.ratio / self.target

    def __str__(self):
        target = f"{'≤' if self.is_ceiling else '≥'} {self.target:g}"
        ratio = f"{self.ratio:.{2 if self.ratio < 10 else 1}f}"
        verdict = "met" if self.margin >= 1 else "**missed**"
        return f"| {' | '.join([self.work, self.against, *self.figures, ratio, target, verdict])} |"


def chart(rows):
    """Each row's margin, as a bar from the target on a scale of doublings."""
    line, zero, doubling = 22, 590, 50
    bottom = 30 + line * len(rows)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 {bottom + 8}"'
        ' font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="#fff"/>',
    ]
    for step, label in enumerate(["⅛", "¼", "½", "target", "×2", "×4", "×8"], -3):
        x, colour = zero + step * doubling, "#ddd" if step else "#000"
        parts.append(f'<text x="{x}" y="16" text-anchor="middle">{label}</text>')
        parts.append(f'<path d="M{x} 24V{bottom}" stroke="{colour}"/>')
    for number, row in enumerate(rows):
        y, length = 30 + number * line, max(-3.5, min(3.5, math.log2(row.margin))) * doubling
        label = escape(f"{row.work} ({row.against})")
        parts.append(f'<text x="405" y="{y + 12}" text-anchor="end">{label}</text>')
        colour = "#1a6496" if row.margin >= 1 else "#c8551b"
        parts.append(
            f'<path d="M{zero} {y + 8}h{length:.0f}" stroke="{colour}" stroke-width="14"/>'
        )
    return "\n".join([*parts, "</svg>\n"])
