"""The record of the guide for weighted tardiness."""

from pathlib import Path

from horda._base.later import later
from horda._learning.choices import choosing_guide
from horda._learning.guide import Generator

MOST_CANDIDATES, WIDTH = 12, 39

GUIDE = choosing_guide(
    "last-job",
    WIDTH,
    MOST_CANDIDATES,
    choose=later(f"{__package__}.backward", "choose"),
    generator=Generator(later(f"{__package__}.labels", "label_heads"), memory=lambda jobs: 10**8),
    reference=later(f"{__package__}.labels", "solve_within_bounds"),
    shipped=Path(__file__).with_name("shipped.npz"),
)
