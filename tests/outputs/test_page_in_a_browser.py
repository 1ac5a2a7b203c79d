"""The page in headless Chromium, driven with real keys and clicks."""

import io
import random
import re
import shutil

import pytest
from output_support import read
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

import horda
from horda._explaining.explained import ExplainedPlan
from horda._output.chart import gantt_file

JOBS, MACHINES = 800, 40
EXTRA = [f"Drawing {letter}" for letter in "ABCDEFGHIJKL"]

# Keeps the text of the last frame, with the place of each piece.
WATCH_THE_CANVAS = """
const pen = CanvasRenderingContext2D.prototype, { fillText, scale } = pen;
pen.scale = function (...factors) { window.written = []; scale.apply(this, factors); };
pen.fillText = function (text, x, y) { window.written.push([text, x, y]); fillText.call(this, text, x, y); };
"""


@pytest.fixture(scope="module")
def plan():
    draw = random.Random(1)
    lines = [",".join(["Order,Machine,Hours,Due,Customer,Product", *EXTRA])]
    for job in range(JOBS):
        cells = [f"WO-{7000 + job}", f"Press {job % MACHINES + 1}", draw.randint(1, 9)]
        cells += [f"2027-05-{draw.randint(3, 28):02} 12:00", draw.choice(["Müller Bau", "Acme"])]
        cells += [
            draw.choice(["oak door", "ash door", "oak stair"]),
            *["Unbreakable_drawing_name"] * len(EXTRA),
        ]
        lines.append(",".join(map(str, cells)))
    options = {"start": "2027-05-03 08:00", "hours": "Mon-Fri 08:00-16:00"}
    jobs = read("\n".join(lines), **options, show=["Customer", "Product", *EXTRA])
    jobs.source = "week-18.csv"
    return ExplainedPlan(jobs, horda.solve(jobs, method="edd"))


@pytest.fixture(scope="module")
def address(plan, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "plan.html"
    path.write_bytes(gantt_file([plan], ".html"))
    return path.as_uri()


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    # Left alone, a browser looks up its maker's hosts. It is also shown no network.
    flags = ["--host-resolver-rules=MAP * ^NOTFOUND", "--disable-gpu", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="module")
def factory_address(tmp_path_factory):
    steps = (
        "Order,Step,Machine,Hours,Due\nA,1,Saw,2,\nA,2,Mill,3,2027-05-03 18:00\nB,1,Saw,4,2027-05-03 20:00"
    )
    jobs = read(steps, start="2027-05-03 08:00", down="Mill=2027-05-03T13:00..14:00")
    path = tmp_path_factory.mktemp("factory") / "plan.html"
    path.write_bytes(gantt_file([ExplainedPlan(jobs, horda.solve(jobs, method="edd"))], ".html"))
    return path.as_uri()


@pytest.fixture
def page(browser, address):
    with browser.new_context(viewport={"width": 1280, "height": 800}, offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.add_init_script(WATCH_THE_CANVAS)
        page.goto(address)
        yield page
        assert not errors


def written(page):
    """What the board shows once it has come to rest, as {text: (x, y)}."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return {text: (x, y) for text, x, y in page.evaluate("window.written")}


def days(page):
    return [text for text in written(page) if re.fullmatch(r"\w{3} \d\d \w{3}", text)]


def zoom(page):
    return page.evaluate("board.scrollWidth / board.clientWidth")


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def find(page, words):
    page.click("#search")
    page.keyboard.press("Control+a")
    page.keyboard.type(words)
    return set(page.locator(".machine tbody tr:not(.left-out) td:first-child").all_text_contents())


def jobs_where(plan, holds):
    carried = {
        title: [cells[job] for job in plan.solution.order] for title, cells in plan.jobs._carried.items()
    }
    table = plan.columns | carried
    rows = [dict(zip(table, values, strict=True)) for values in zip(*table.values(), strict=True)]
    found = {row["job"] for row in rows if holds(row)}
    assert 0 < len(found) < JOBS
    return found


def test_the_search_box_takes_keys_and_lets_tab_leave(page):
    assert find(page, "WO-7123") == {"WO-7123"} and zoom(page) > 1
    expect(page.locator("#facts")).to_contain_text("WO-7123")
    press(page, "Tab Space")
    expect(page.locator("#only-late")).to_be_checked()


def test_enter_goes_through_the_matches(page):
    found, seen = find(page, "WO-712"), set()
    for _ in found:
        press(page, "Enter")
        seen.add(page.locator("#facts dd").first.text_content())
    assert seen == found == {f"WO-712{digit}" for digit in range(10)}


def on_4_may(row):
    return any(
        f"{row[key]:%d %b}" == "04 May" for key in ("calendar_start", "calendar_finish", "calendar_due")
    )


@pytest.mark.parametrize(
    ("spellings", "holds"),
    [
        (["oak muller", "MÜLLER  oak"], lambda row: "oak" in row["Product"] and row["Customer"] != "Acme"),
        (["door oak"], lambda row: row["Product"] == "oak door"),
        (["Press 1"], lambda row: row["machine"] == "Press 1"),
        (
            ["acme press 2", "press 2 acme"],
            lambda row: (row["machine"], row["Customer"]) == ("Press 2", "Acme"),
        ),
        (["Tue 04 May", "4 may", "May 4", "2027-05-04"], on_4_may),
    ],
)
def test_search_finds_what_people_mean(page, plan, spellings, holds):
    for words in spellings:
        assert find(page, words) == jobs_where(plan, holds)


def test_signs_are_searched_as_text(page):
    assert find(page, "WO-7.2[(") == set()


def test_after_back_the_filter_that_shows_is_applied(page):
    find(page, "Press 3")
    page.goto("about:blank")
    page.go_back()
    expect(page.locator("#search")).to_have_value("Press 3")
    expect(page.locator(".machine:visible h2")).to_have_text(["Press 3 Back to the board"])


def test_keys_zoom_and_step_a_day(page):
    press(page, "+ + + + -")
    assert 7 < zoom(page) < 8
    press(page, "0 + + + " + "ArrowLeft " * 20)
    firsts = []
    for key in ["ArrowRight"] * 5 + ["ArrowLeft"]:
        press(page, key)
        firsts.append(days(page)[0])
    assert firsts == ["Tue 04 May", "Wed 05 May", "Thu 06 May", "Fri 07 May", "Mon 10 May", "Fri 07 May"]


@pytest.mark.parametrize("width", [700, 1900])
def test_resizing_keeps_the_days_in_view(page, width):
    for _ in range(3):
        page.click("#zoom-in")
    before = days(page)
    page.set_viewport_size({"width": width, "height": 800})
    assert days(page)[:2] == before[:2]


def test_zooming_in_keeps_the_chosen_job_in_view(page):
    name = page.locator("#machine-0 tbody td:first-child").nth(1).text_content()
    find(page, name)
    for button in ["#zoom-all"] + ["#zoom-in"] * 5:
        page.click(button)
    assert name in written(page)


def test_the_details_leave_their_job_uncovered_and_can_be_closed(page):
    press(page, "+ +")
    lowest = max((y, x, text) for text, (x, y) in written(page).items() if text.startswith("WO") and y < 480)
    for close in (lambda: press(page, "Escape"), lambda: page.click("#close")):
        page.click("canvas", position={"x": lowest[1], "y": lowest[0]})
        expect(page.locator("#facts")).to_contain_text(lowest[2])
        expect(page.locator("#details")).to_be_in_viewport(ratio=0.99)
        board, details = (page.locator(part).bounding_box() for part in ("#board", "#details"))
        assert 0 <= board["y"] < board["y"] + board["height"] <= details["y"]
        close()
        expect(page.locator("#details")).to_be_hidden()


def test_a_row_is_chosen_where_it_stands_and_the_dates_stay_above_its_bar(page):
    row = page.locator("#machine-39 tbody td:first-child").nth(3)
    row.click()
    expect(row).to_be_in_viewport()
    page.click("#machine-39 h2 a")
    expect(page.locator("#board")).to_be_in_viewport(ratio=0.99)
    shown = written(page)
    assert 38 < shown[row.text_content()][1] < page.locator("#board").bounding_box()["height"]
    assert {shown[day][1] for day in days(page)} == {11}
    page.click("#to-list")
    expect(row).to_be_in_viewport()


def test_on_a_phone_a_link_and_a_name_lead_to_a_list_that_shows_its_orders(page):
    page.set_viewport_size({"width": 360, "height": 640})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("link", name="Press 7", exact=True).click()
    table = page.locator(".machine", has=page.get_by_role("heading", name="Press 7 Back"))
    table.locator(".scroll").evaluate("(list) => list.scrollBy(500, 0)")
    expect(table.get_by_text("WO-7006")).to_be_in_viewport(ratio=0.99)
    x, y = written(page)["Press 2"]
    page.click("canvas", position={"x": x, "y": y})
    expect(page.get_by_role("heading", name="Press 2 Back")).to_be_in_viewport()


def test_paper_has_every_job_whatever_the_filter_and_each_sheet_says_what_it_is(page):
    find(page, "Press 3")
    sheets = [
        sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    ]
    assert all("week-18.csv" in sheet and re.search(r"Press \d+|Late orders", sheet) for sheet in sheets)
    lists = [re.sub(r"\s", "", sheet) for sheet in sheets if sheet.startswith("Press")]
    assert len(lists) == MACHINES and sum(sheet.startswith("Late orders") for sheet in sheets) > 1
    assert set(re.findall(r"WO-7\d{3}", "".join(lists))) == {f"WO-{7000 + job}" for job in range(JOBS)}


def test_wide_lists_fit_the_paper_and_many_machines_take_several_sheets(page):
    page.set_viewport_size({"width": 980, "height": 700})  # Letter or A4, across and within the margins.
    page.emulate_media(media="print")
    assert (
        page.locator("table").evaluate_all("(all) => Math.max(...all.map((one) => one.offsetWidth))") <= 980
    )
    widths = page.locator("img").evaluate_all("(all) => all.map((one) => one.width)")
    assert len(widths) == 3 and min(widths) > 950


def colour_at(page, x, y):
    written(page)
    script = (
        "([x, y]) => [...document.querySelector('canvas').getContext('2d').getImageData(x, y, 1, 1).data]"
    )
    return page.evaluate(script, [x, y])


def bars_of(page, name):
    written(page)
    return sorted((x, y) for text, x, y in page.evaluate("window.written") if text == name)


def test_a_click_on_a_step_marks_its_order_and_the_link(page, factory_address):
    page.goto(factory_address)
    (sawn, milled), (other,) = bars_of(page, "A"), bars_of(page, "B")
    insides = [(x + 20, y) for x, y in (sawn, milled, other)]
    # The mill starts when the saw ends, so the link runs straight down from there.
    link = (milled[0] - 1.5 * (milled[0] - sawn[0]) / 2.5, (sawn[1] + milled[1]) / 2)
    before = [colour_at(page, *point) for point in (*insides, link)]
    page.locator("canvas").click(position={"x": sawn[0], "y": sawn[1]})
    after = [colour_at(page, *point) for point in (*insides, link)]
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, True, False, False]


def test_the_view_by_order_has_a_row_for_each_and_names_the_machines(page, factory_address):
    page.goto(factory_address)
    page.check("#by-order")
    shown = written(page)
    assert shown["Mill"][1] == shown["A"][1] < shown["B"][1]
    assert [y for _, y in bars_of(page, "Saw")] == [shown["A"][1], shown["B"][1]]


def test_only_the_machine_that_is_down_is_drawn_closed(page, factory_address):
    page.goto(factory_address)
    board = page.evaluate(
        "JSON.parse(document.querySelector('script[type=\"application/json\"]').textContent)"
    )
    assert not board["closed"] and [board["rows"][row] for row, _ in board["ownClosed"]] == ["Mill"]
