"""The board as one HTML page. Its script draws the bars, and takes the details from the page's tables."""

from collections.abc import Sequence
from itertools import accumulate, zip_longest
from typing import Any

import numpy as np

from horda._explaining.explained import ExplainedPlan
from horda._output import board
from horda._output.answers import answer_tables
from horda._output.lists import ListColumn, Listing, as_text, lists_of
from horda._output.own_files import MAKER
from horda._output.page import fill_page
from horda._output.summary import summary
from horda._output.terminal import printable

_LONGEST_UNBROKEN_WORD = 12


def board_page(plans: Sequence[ExplainedPlan], pictures: Sequence[bytes]) -> bytes:
    """Return the page. The pictures, in SVG, stand in for the script's board on paper and without scripts."""
    lists, laid_out = lists_of(plans), board.board_of(plans)
    tables = [_table(lists.late, "late", lists.late.jobs)] if lists.late.jobs else []
    for number, (remark, listing, operations) in enumerate(answer_tables(plans)):
        tables.append(_table(listing, f"answer-{number}", operations, remark))
    tables += [_table(listing, f"machine-{row}", listing.jobs) for row, listing in enumerate(lists.machines)]
    return fill_page(
        __package__,
        "board.html",
        title=printable(plans[0].heading),
        maker=MAKER,
        summary=summary(plans),
        unit=printable(plans[0].unit),
        pictures=pictures,
        board=_for_the_script(laid_out, _links(plans), lists.marked),
        closed=laid_out.closed_label,
        fills=laid_out.fills,
        tables=tables,
    )


def _links(plans: Sequence[ExplainedPlan]) -> list[tuple[int, int]]:
    firsts = accumulate((len(plan.jobs) for plan in plans), initial=0)
    return [
        (first + one, first + other)
        for first, plan in zip(firsts, plans, strict=False)
        for one, other in plan.links
    ]


def _for_the_script(laid_out: board.Board, links: list[tuple[int, int]], late: set[int]) -> dict[str, Any]:
    """Places are shares of the ruler's length."""
    ruler, bars = laid_out.ruler, laid_out.bars

    def shares(places: Any) -> Any:
        return np.round(np.divide(places, ruler.length), 8).tolist()

    def marks(scales: Sequence[Any]) -> list[dict[str, Any]]:
        return [{"step": shares(step), "places": shares(at), "labels": labels} for step, at, labels in scales]

    places = {"setupStart": bars.setup_start, "setupEnd": bars.setup_end, "start": bars.start}
    places |= {"finish": bars.finish, "due": bars.due}
    return {
        "rows": laid_out.rows,
        "freeFrom": shares(laid_out.free_from),
        "closed": shares(ruler.closed),
        "ownClosed": list(
            zip(laid_out.closed[:, 0].astype(int).tolist(), shares(laid_out.closed[:, 1:]), strict=True)
        ),
        "links": links,
        "days": marks(ruler.days()),
        "times": marks(ruler.times()),
        "colours": {"late": board.LATE, "setup": board.SETUP, "closed": board.CLOSED, "idle": board.IDLE},
        "jobs": {key: shares(values) for key, values in places.items()}
        | {"row": bars.row.tolist(), "name": list(bars.name), "fill": list(bars.fill)}
        | {"late": (bars.tardiness > 0).astype(int).tolist(), "order": bars.order.tolist()}
        | {"ofLateOrder": [int(job in late) for job in range(len(bars.row))]},
    }


def _table(listing: Listing, anchor: str, bars: list[int] | None, remark: str = "") -> dict[str, Any]:
    """The job comes first, because a narrow screen keeps that column in view.

    ``bars`` has the one that each row is about, if any.
    """
    columns = sorted(listing.columns, key=lambda column: column.title != "Job")
    header = [printable(column.title) for column in columns]
    cells = [_texts(column, listing.jobs) for column in columns]
    return {
        "id": anchor,
        "title": printable(listing.title),
        "remark": printable(remark),
        "header": header,
        "numeric": [at for at, column in enumerate(columns, 1) if column.kind == "number"],
        "letters": [_unbroken([title, *texts]) for title, texts in zip(header, cells, strict=True)],
        "rows": list(zip_longest(bars or (), zip(*cells, strict=True))),
    }


def _texts(column: ListColumn, jobs: list[int]) -> list[str]:
    values = [column.values[job] for job in jobs]
    texts = {value: printable(as_text(value, column.kind)) for value in set(values)}
    return [texts[value] for value in values]


def _unbroken(texts: list[str]) -> int:
    """How many letters a column keeps on one line, however narrow the paper."""
    return min(max(map(len, " ".join(texts).split()), default=0), _LONGEST_UNBROKEN_WORD) + 1
