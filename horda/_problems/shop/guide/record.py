"""The record of the guide for shops."""

from pathlib import Path

from horda._base.later import later
from horda._learning.choices import choosing_guide
from horda._learning.guide import Generator

MOST_CANDIDATES, WIDTH = 27, 53

GUIDE = choosing_guide(
    "next-job",
    WIDTH,
    MOST_CANDIDATES,
    choose=later(f"{__package__}.forward", "choose"),
    generator=Generator(
        later(f"{__package__}.labels", "label_plans"), memory=lambda jobs: 10**8 + 30 * min(jobs, 3000) ** 2
    ),
    reference=later(f"{__package__}.labels", "reference_plan"),
    shipped=Path(__file__).with_name("shipped.npz"),
)
