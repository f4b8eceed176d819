"""The page to explore, in a real browser."""

import json
import os
import random
import re
import shlex
import shutil
from collections import Counter
from datetime import datetime, timedelta
from html import escape
from itertools import combinations
from pathlib import Path

import matplotlib
import pytest
from support import DATA, ROOT, run, two_sided, write_csv

import tcliques
from tcliques.answers import page_data
from tcliques.notices.errors import Error, UsageError
from tcliques.output.figures.page import html_page

pytestmark = pytest.mark.thorough

MARKUP = ["</script><script>document.title='x'</script>", "<!--<script>", "<b>&amp;$data", "%{x}"]
MEETINGS = [
    (0, 3600, ["Ada", "Bo", "Cy"]),
    (7200, 9000, ["Ada", "Adam", "Doe, Jane"]),
    (90000, 93000, MARKUP),
    (94000, 95000, ["Ada", "Bo", "Cy"]),
    *((96000, 96000 + n, [f"u{n}", f"v{n}"]) for n in range(30)),
]
USUAL_FONT = """<match><edit name="family" mode="assign" binding="strong">
    <string>DejaVu Sans</string></edit></match>"""
QUIET = "gpu quic background-networking component-update sync dev-shm-usage"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = tcliques.Store(tmp_path_factory.mktemp("page") / "store.sqlite")
    edges = [
        (t, u, v)
        for start, end, members in MEETINGS
        for t in {*range(start, end, 200), end}
        for u, v in combinations(members, 2)
    ]
    store.find(edges, delta=300, origin="2025-03-03 09:00")
    store.annotate([("Ada", "<i>nurse"), ("Bo", "doctor")], columns="vertex,role")
    return store


@pytest.fixture(scope="module")
def browser(store, tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("it needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = ["--headless", "--no-first-run", "--window-size=1300,1100"]
    flags += [f"--disable-{what}" for what in QUIET.split()]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in [*flags, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    store.plot(store.path.with_name("page.html"), title=MARKUP[0], attribute="all")
    settings = store.path.with_name("fonts.conf")  # only the fonts that matplotlib brings along
    fonts = f"<dir>{escape(matplotlib.get_data_path())}/fonts/ttf</dir>"
    cache = f"<cachedir>{escape(str(settings.parent))}</cachedir>"
    settings.write_text(f"<fontconfig>{fonts}{cache}{USUAL_FONT}</fontconfig>")
    service = webdriver.ChromeService(driver, env=os.environ | {"FONTCONFIG_FILE": str(settings)})
    with webdriver.Chrome(options, service) as browser:
        yield browser


class Page:
    def __init__(self, browser):
        from selenium.webdriver import ActionChains
        from selenium.webdriver.support.wait import WebDriverWait

        self.browser, self._wait = browser, WebDriverWait(browser, 60, 0.05)
        self.mouse = lambda: ActionChains(browser, duration=20)

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return [text.strip() for text in self.browser.execute_script(script, selector)]

    def until(self, condition):
        return self._wait.until(lambda _: condition())

    def open(self, path, width=1280):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.browser.get(Path(path).absolute().as_uri())
        self.until(lambda: self["#status"].text != "Loading…")
        return self

    def rows(self, count):
        self.until(lambda: len(self.texts(".members")) == count)
        return self.texts(".members")

    def search(self, text, box="#search"):
        self[box].clear()
        self[box].send_keys(text)

    def paste(self, text, box="#search"):
        script = """arguments[0].value = arguments[1];
            arguments[0].dispatchEvent(new Event("input"))"""
        self.browser.execute_script(script, self[box], text)
        return self["#status"].text

    def period(self):
        return [self[box].get_attribute("value") for box in ("#from", "#to")]

    def boxes(self, selector):
        script = """return [...document.querySelectorAll(arguments[0])].map((each) => {
            const text = document.createRange();
            text.selectNodeContents(each);
            return [...text.getClientRects()].filter((box) => box.width).map((box) => box.toJSON());
        }).flat()"""
        return self.browser.execute_script(script, selector)

    def answers(self, searches):
        """For each search, which fills some boxes, the ids that it lists and its rows' figures."""
        script = """return arguments[0].map((search) => {
            for (const box of ["search", "place", "value"]) element(box).value = search[box] ?? "";
            const days = [...element("day").options].filter(({ text }) => text === search.day);
            element("day").value = days[0]?.value ?? "";
            element("day").dispatchEvent(new Event("change"));
            for (const box of ["from", "to"].filter((box) => box in search)) {
                element(box).value = search[box];
                element(box).dispatchEvent(new Event("input"));
            }
            const names = (members) => [...members].map((vertex) => data.names[vertex]).sort();
            const rows = view.rows.map(({ members, ofSet, observed }) =>
                [names(members), ofSet.length, observed.contacts]);
            return [view.listing.listed.map((clique) => cliques.ids[clique]), rows];
        })"""
        return self.browser.execute_script(script, searches)


@pytest.fixture
def page(browser, store):
    """Whatever a test does with it must cause no message on the console and no request."""
    browser.get("about:blank")
    browser.get_log("performance")
    address = store.path.with_name("page.html").as_uri()
    yield Page(browser).open(store.path.with_name("page.html"))
    assert browser.get_log("browser") == []
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (e["params"] for e in events if e["method"] == "Network.requestWillBeSent")
    urls = {event["request"]["url"] for event in sent if event["documentURL"] == address}
    assert {url for url in urls if not url.startswith("data:")} == {address}


def test_searching_paging_and_names_that_stay_text(page):
    assert page.browser.title == page["h1"].text == MARKUP[0]
    assert "Rows 1 to 25 of 33," in page["#status"].text
    page["#next"].click()
    assert page.rows(8)[-1] == "u0, v0"
    page.search("ada")
    assert page.rows(2) == ["Ada (<i>nurse), Bo (doctor), Cy", 'Ada (<i>nurse), Adam, "Doe, Jane"']
    page.search('"Doe, Jane", adam')
    assert page.rows(1)[0].startswith('Adam, "Doe, Jane", ')
    page[".bar"].click()
    assert 'Members: Ada (<i>nurse), Adam, "Doe, Jane"' in page["#details"].text
    page.search("&amp;")
    assert page.rows(1)[0].startswith("<b>&amp;$data, ") and not page.texts("#details")
    page[".members"].click()
    assert all(name in page["#details"].text for name in MARKUP)
    assert "from Tue 4 Mar 2025 10:00 to Tue 4 Mar 2025 10:50 (50 min)" in page["#details"].text
    page.search("nobody")
    assert page.rows(0) == [] and "No clique on this page has “nobody”" in page["#status"].text


def test_zooming_and_colouring(page):
    assert page['.fold[title="22 h 30 min without a clique, cut out"]'].is_displayed()
    assert "observed 1 h 16 min 40 s, 75 contacts" in page.texts("#rows .figures")
    ticks, area = page.texts(".tick"), page["#axis"]
    mouse = page.mouse().move_to_element_with_offset(area, 20 - area.size["width"] // 2, 0)
    mouse.click_and_hold().move_by_offset(30, 0).move_by_offset(70, 0).release().perform()
    page.rows(1)
    start, end = map(datetime.fromisoformat, page.period())
    stamps = [datetime(2025, 3, 3, 9) + timedelta(seconds=t) for t in range(0, 3601, 200)]
    seen = 3 * sum(start <= stamp <= end for stamp in stamps)
    assert 0 < seen < 57 and page["#rows .figures"].text.endswith(f", {seen} contacts")
    assert "09:20" in set(page.texts(".tick")) - set(ticks)
    page["#attribute"].send_keys("role")
    assert page.texts("#legend span") == ["<i>nurse", "doctor", "no role"]
    assert len(set(re.findall(r"rgb\(.*?\)", page[".bar"].get_attribute("style")))) == 3
    page["#reset"].click()
    page.rows(25)


def test_the_keyboard_chooses_a_range_a_row_and_a_clique(page):
    from selenium.webdriver import Keys

    page["#day"].send_keys(Keys.DOWN)
    assert len(page.rows(2)) and page["#to"].get_attribute("value") == "2025-03-03T23:59:59"
    page["#reset"].send_keys(Keys.ENTER)
    page.mouse().send_keys(Keys.TAB, Keys.DOWN, Keys.DOWN, Keys.UP, Keys.ENTER).perform()
    assert "Mon 3 Mar" in page["#details"].text
    page.mouse().send_keys(Keys.TAB, Keys.TAB, Keys.ENTER).perform()
    assert "Tue 4 Mar" in page["#details"].text


@pytest.mark.parametrize("width", [320, 500, 1280])
def test_every_width_and_zoom_has_ticks_that_stand_apart(page, store, width):
    page.open(store.path.with_name("page.html"), width)
    assert page["#axis"].size["width"] > 0.4 * width
    assert page.browser.execute_script("return document.body.scrollWidth") <= width
    page.browser.execute_script("document.querySelector('#rows li:last-child .members').click()")
    assert all(box["top"] >= 0 and box["bottom"] <= 800 for box in page.boxes("#details"))
    for last in (10**6, 50_000, 3000, 100, 3):
        page.browser.execute_script(f"zoomTo([0, {last}])")
        boxes = page.boxes(".tick")
        assert boxes
        for one, other in combinations(boxes, 2):
            assert one["top"] != other["top"] or one["right"] <= other["left"]


def as_query_gives(store, **filters):
    filters |= {"observed": True, "clip": bool({"on", "start", "end"} & set(filters))}
    listed = list(store.query(distinct=True, **filters))
    counts = Counter(clique.members for clique in store.query(**filters))
    sums = store.aggregate("group", contacts=True, **filters).to_pylist()
    contacts = Counter({tuple(row["members"]): row["contacts"] for row in sums})
    sets = list(dict.fromkeys(clique.members for clique in listed))[:25]
    rows = [[list(each), counts[each], contacts[each]] for each in sets]
    return [[clique.id for clique in listed], rows]


def test_a_search_of_the_ward_gives_what_query_does(browser):
    store = tcliques.Store("ward.sqlite")
    reading = {"columns": "t,u,v,u.role,v.role", "origin": "2025-03-03", "zone": "Europe/Paris"}
    store.find(ROOT / "fixtures" / "ward.csv", delta="5m", **reading)
    store.plot("ward.html", attribute="role")
    day = {"day": "Tue 4 Mar 2025"}
    searches = [{}, day, {"search": "P3"} | day, {"search": "P3, D1"}, {"value": "doctor"} | day]
    on = {"on": "2025-03-04"}
    filters = [{}, on, {"vertex": "P3"} | on, {"vertex": ["P3", "D1"]}, {"has": "role=doctor"} | on]
    for start, end in (("03T10:02", "04T10:03"), ("04T10:01:05", "04T10:02:10")):
        searches.append({"from": f"2025-03-{start}", "to": f"2025-03-{end}"})
        filters.append({"start": f"2025-03-{start}", "end": f"2025-03-{end}"})
    found = Page(browser).open("ward.html").answers(searches)
    assert found == [as_query_gives(store, **each) for each in filters]


def test_every_patient_and_day_of_a_real_ward(browser):
    if not DATA:
        pytest.skip("TCLIQUES_DATA is not set")
    store = tcliques.Store("ward.sqlite")
    reading = {"columns": "t,u,v,u.role,v.role", "origin": "2010-12-06 13:00"}
    store.find(DATA / "hospital-ward.dat.gz", delta="5m", **reading)
    store.plot("ward.html", attribute="role")
    patients = store.sql("SELECT vertex FROM attributes WHERE value = 'PAT'")[0].to_pylist()
    days = dict(enumerate(["Mon", "Tue", "Wed", "Thu", "Fri"], 6))
    asked = [(name, day) for name in patients for day in days]
    searches = [{"search": name, "day": f"{days[day]} {day} Dec 2010"} for name, day in asked]
    found = Page(browser).open("ward.html").answers(searches)
    assert len(found) == 29 * 5
    for (name, day), answer in zip(asked, found, strict=True):
        assert answer == as_query_gives(store, vertex=name, on=f"2010-12-{day:02}")


def test_a_page_that_lacks_cliques_says_so_and_gives_a_command(browser, store, monkeypatch):
    monkeypatch.setattr(html_page, "MOST_CLIQUES", 2)
    assert store.plot("few.html").axes
    page = Page(browser).open("few.html")
    assert "holds the 2 largest and longest of 34 cliques" in page["#held"].text
    shutil.copy(store.path, "store.sqlite")
    commands = []
    for name in ("u7", "u8", '"Doe, Jane"'):
        page.search(name)
        assert "may miss some of the 32" in page["#missed"].text
        commands.append(shlex.split(page["#missed code"].text))
    for command, member in zip(commands, ("u7", "u8", "Jane"), strict=True):
        run(*command[1:])
        assert member in command[-1] and member in page.open(command[-1]).rows(1)[0]


def test_a_suggested_command_keeps_within_the_filters_of_its_page(browser, store, monkeypatch):
    monkeypatch.setattr(html_page, "MOST_CLIQUES", 2)
    store.plot("few.html", on="2025-03-04", within=True, max_size=3)
    page, start = Page(browser).open("few.html"), "tcliques plot --db store.sqlite --run 1"
    assert "on 4 Mar 2025; wholly inside" in page["h1"].text
    page.search("u7")
    flags = "--max-size 3 --vertex u7 --on 2025-03-04 --within"
    assert page["#missed code"].text.startswith(f"{start} {flags} -o cliques-u7-")
    page.paste("2025-03-01T00:00", "#from")
    flags = "--max-size 3 --vertex u7 --from 2025-03-04T00:00:00 --to 2025-03-04T23:59:59"
    assert page["#missed code"].text.startswith(f"{start} {flags} -o ")


@pytest.mark.parametrize(
    ("filters", "words", "figures"),
    [
        ({}, "", ["observed 20 min, 21 contacts"]),
        ({"clip": True}, "", ["observed 20 min, 21 contacts"]),
        (
            {"covering": True},
            "; lasting through that whole range",
            ["observed 20 min, 21 contacts"],
        ),
        (
            {"within": True, "end": "2025-03-03 12:00"},
            "; wholly inside that range",
            ["observed 30 min, 30 contacts"],
        ),
    ],
)
def test_a_filtered_page_says_so_and_holds_only_its_time(browser, store, filters, words, figures):
    filters = {"vertex": "Ada", "start": "2025-03-03 09:10", "end": "2025-03-03 09:30"} | filters
    store.plot("some.html", title="Mine", **filters)
    page = Page(browser).open("some.html")
    time = f"from Mon 3 Mar 2025 09:10; until Mon 3 Mar 2025 {filters['end'][-5:]}"
    assert page["h1"].text == f"Mine\nOnly some cliques: with Ada; {time}{words}."
    assert page["#held"].text == "This page holds every such clique, 1 in all."
    assert page.texts("#rows .figures") == figures


def test_the_heading_has_the_filters_of_the_run(browser):
    write_csv("in.csv", [(0, "a", "b"), (9, "c", "d"), (9, "e", "c")], ["t", "u", "v"])
    for flags, words in (("--min-size 1", "2 or more members"), ("--vertex c", "--vertex c")):
        name = f"{flags[-1]}.sqlite"
        run("find", "in.csv", "--delta", "2", "--save", "--db", name, *flags.split())
        tcliques.Store(name).plot("page.html", force=True)
        assert words in Page(browser).open("page.html")["h1"].text


@pytest.mark.parametrize(("filters", "total"), [({}, "4 such"), ({"start": 11}, "3 such")])
def test_cliques_that_do_not_fit_are_counted_by_their_contacts_too(monkeypatch, filters, total):
    monkeypatch.setattr(page_data, "MOST_CLIQUES", 2)
    store = tcliques.Store("store.sqlite")
    store.find([(10 * n, f"a{n}", f"a{n + 1}") for n in range(1, 5)], delta=2, min_size=1)
    store.plot("page.html", **filters)
    assert f"the 2 largest and longest of {total} cliques" in Path("page.html").read_text("utf-8")


def test_padding_counts_for_nothing(page, store):
    page.paste("2025-03-03T10:00:01", "#from")
    assert page.paste("2025-03-03T10:59:59", "#to") == "No clique matches."
    assert page.paste("2025-03-03T11:00", "#to").startswith("1 clique matches.")
    assert page.texts("#rows .figures") == ["observed 0 s, 3 contacts"]
    page[".bar"].click()
    assert "has 30 contacts from" in page["#details"].text
    assert "In this time it has 3 contacts at Mon 3 Mar 2025 11:00." in page["#details"].text
    page.paste("2025-03-03T11:00:10", "#from")
    page.paste("2025-03-03T11:00:20", "#to")
    assert page.texts("#rows .figures") == ["no contact, only before and after"]
    store.plot("between.html", start="2025-03-03 11:00:10", end="2025-03-03 11:00:20")
    assert page.open("between.html").texts("#rows .figures") == [
        "no contact, only before and after"
    ]
    with pytest.raises(Error, match="first and last contact"):
        store.plot("none.html", at="2025-03-03 10:01")


def test_the_boxes_of_time_mean_what_they_show(page):
    from selenium.webdriver import Keys

    page.paste("2025-03-03T12:00", "#to")
    assert page.paste("2025-03-04T10:00", "#from").startswith("From is after To")
    assert page.rows(0) == [] and page["#from"].get_attribute("aria-invalid") == "true"
    assert page.paste("", "#to").startswith("32 cliques match")
    assert page.period() == ["2025-03-04T10:00", ""]
    page["#from"].send_keys(Keys.BACKSPACE)
    assert page["#status"].text.startswith("34 cliques match")
    assert "From is not a whole time" in page["#status"].text
    page.paste("2025-03-04T10:00", "#from")
    page["#reset"].click()
    assert page.paste("2026-01-01T00:00", "#from").startswith("From is after To")


def test_a_typed_number_between_two_steps_takes_in_neither(browser):
    store = tcliques.Store("store.sqlite")
    store.find([(f"0.{n}", f"a{n}", f"a{n + 1}") for n in range(1, 10)], delta="0.2")
    store.plot("page.html")
    page = Page(browser).open("page.html")
    for start, end, count in (("0.3", "0.7", 5), ("0.31", "0.69", 3)):
        page.paste(start, "#from")
        assert page.paste(end, "#to").startswith(f"{count} cliques match")


def test_earlier_and_later_keep_the_length_of_the_time(page):
    assert not page["#earlier"].is_enabled() and not page["#later"].is_enabled()
    page.paste("2025-03-03T09:10", "#from")
    page.paste("2025-03-03T10:10", "#to")
    for move, n, limit in (
        ("#later", 1, "2025-03-04T11:40:29"),
        ("#earlier", 0, "2025-03-03T09:00"),
    ):
        for _ in range(12):  # too few to walk through the night
            if page[move].is_enabled():
                page[move].click()
                start, end = map(datetime.fromisoformat, page.period())
                assert end - start == timedelta(hours=1)
        assert page.period()[n] == limit and not page[move].is_enabled()


def test_each_term_needs_a_member_of_its_own(page):
    assert page.paste("Ada, Ada").endswith("Each name must be that of a different member.")
    assert page.rows(0) == []
    for text, count in (("u1, 1", 1), ("Bo, B", 0), ("A, Ada", 1), ("Ada, A", 1), ("C, y", 0)):
        page.paste(text)
        assert len(page.texts(".members")) == count, text
    page.paste("Ada")
    assert page.paste("nurse, doctor", "#value").startswith("2 cliques")
    assert page.paste("nurse, nurse", "#value").startswith("No clique")


def test_whatever_is_shown_of_names_can_be_pasted_back(browser):
    long = "annabel.featherstonehaugh"
    sets = [
        [f"{long}@mail.example.com", "bo@a-rather-long-domain.example.com"],
        [f"{long}@mail.example.org", "bo@a-rather-long-domain.example.org"],
        ["0fb4232d1b7b37069c13ee17579bd10e", "Doe, Jane", "Roe, Richard, of the Upper Marches"],
        ['"Doe, J" <j@x.test>', '"Q"', "Doe", "Eve (B)", "a\\b, c"],
        [f"m{n}" for n in range(11)],
    ]
    store = tcliques.Store("store.sqlite")
    rows = [(10 * n, *pair) for n, names in enumerate(sets) for pair in combinations(names, 2)]
    store.find(rows, delta=1, columns="t,u,v", split="none")
    values = [("Doe, Jane", "a, b"), ("Eve (B)", "c (d)"), (sets[0][0], "e, f")]
    store.annotate(values, columns="vertex,role")
    store.plot("page.html")
    page = Page(browser).open("page.html")
    labels, shown = page.rows(5), page.texts(".members bdi[title]")
    assert len(set(shown)) == len(shown) and sum("…" in name for name in shown) >= 2
    for label in labels:
        assert page.paste(label).startswith("1 clique matches."), label
        page[".members"].click()
        whole = page.texts("#details p")[1].removeprefix("Members: ")
        assert page.paste(whole).startswith("1 clique matches."), whole
    for text in ("0fb4…", "0fb4..., Doe, Jane", "Doe, Jane, Roe, Rich", "bo@a-r…org", '"Q", Doe'):
        assert page.paste(text).startswith("1 clique matches."), text
    apart = []
    for name, _ in sets[:2]:
        store.plot("one.html", vertex=name, force=True)
        apart += page.open("one.html").texts(".members bdi[title]")
    assert len(set(apart)) == 4


def test_a_large_page_searches_once_for_a_name_and_not_for_a_turn(browser):
    store = tcliques.Store("store.sqlite")
    rows = [(t, *[f"a{t % 150}", f"b{t // 150}"][:: (-1) ** t]) for t in range(20_001)]
    store.find([*rows, (-1, "b0", "a0")], delta=0)
    store.plot("page.html")
    page = Page(browser).open("page.html")
    browser.execute_script("""
        window.searches = 0;
        const matching = cliques.matching;
        cliques.matching = (...given) => (searches++, matching.apply(cliques, given));
        window.timers = new Map();
        window.setTimeout = (action) => (timers.set(action, action), action);
        window.clearTimeout = (action) => timers.delete(action);""")
    page["#next"].click()
    assert "Rows 26 to 50 of over 5,000" in page["#status"].text
    page["#search"].send_keys("a149")
    assert page["#status"].text == "Searching…"
    browser.execute_script("timers.forEach((action) => action())")
    page["#next"].click()
    assert page["#status"].text.startswith("133 cliques match. Rows 26 to 50 of 133,")
    assert browser.execute_script("return searches") == 1


def test_the_evidence_stays_open_through_a_resize_and_a_new_colour(page):
    page[".members"].click()
    evidence, ticks = page["#details"].text, page.texts(".tick")
    size = {"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    page.until(lambda: page.texts(".tick") != ticks)
    assert page["#details"].text == evidence
    page["#attribute"].send_keys("role")
    assert page.texts("#legend span") and page["#details"].text == evidence


@two_sided
def test_long_names_and_cells_do_not_take_a_page_past_its_size(monkeypatch):
    monkeypatch.setattr(html_page, "MOST_BYTES", 100_000)
    store, rng = tcliques.Store("long.sqlite"), random.Random(0)
    rows = [(t, rng.randbytes(200).hex(), "b", rng.randbytes(200).hex()) for t in range(400)]
    store.find(rows, delta=0, columns="t,u,v", keep="4")
    store.plot("long.html")
    assert 70_000 < Path("long.html").stat().st_size <= 100_000
    assert "longest of 400 cliques" in Path("long.html").read_text("utf-8")


@pytest.mark.parametrize("options", [{"kind": "stream"}, {"dpi": 300}])
def test_a_page_is_always_a_timeline(store, options):
    with pytest.raises(UsageError, match="always a timeline"):
        store.plot("page.html", **options)
    assert not list(Path().iterdir())


def test_clocks_that_change_and_names_from_right_to_left(browser):
    store = tcliques.Store("store.sqlite")
    rows = [("2025-03-30T00:30Z", "אבי", "בן"), ("2025-03-30T01:30Z", "אבי", "בן")]
    store.find(rows, delta="1h", zone="Europe/Paris")
    store.annotate([("אבי", "רופא"), ("בן", "אח")], columns="vertex,role")
    store.plot("page.html", attribute="role")
    page = Page(browser).open("page.html")
    page[".members"].click()
    assert "2025 01:30 to Sun 30 Mar 2025 03:30 (1 h)" in page["#details"].text
    lefts = [box["left"] for box in page.boxes(".members span bdi")]
    assert len(lefts) == 4 and lefts == sorted(lefts)


def test_places_and_kept_rows_go_by_the_headers_of_the_input(browser):
    posts = [(0, "abcde", MARKUP[0]), (900, "abcdf", "post 2"), (905, "xy", "post 3")]
    rows = [(t, name, place, f"<b>{name}") for t, names, place in posts for name in names]
    store, file = (
        tcliques.Store("posts.sqlite"),
        write_csv("posts.csv", rows, ["at", "account", "link", "text"]),
    )
    store.find(file, delta="1m", columns="t,u,place", together=0, keep="text")
    store.plot("page.html")
    page = Page(browser).open("page.html")
    assert page.texts("#name-label, #place-label") == ["account", "link"]
    [about] = page.texts("#about")
    assert all(words in about for words in ("posts.csv", "with the same link", "Δ1 min."))
    assert "first rows of input behind each, with their text" in page["#held"].text
    assert page.answers([{"place": "post 3"}]) == [as_query_gives(store, place="post 3")]
    page.search(MARKUP[0], "#place")
    assert len(page.rows(1)) and page.texts("#rows .figures") == [
        "observed 0 s, 10 contacts, 1 place"
    ]
    page[".bar"].click()
    assert f"link: {MARKUP[0]}" in page["#details"].text
    assert page.texts("#details td")[:8] == [
        "posts.csv",
        "2",
        "0",
        "<b>a",
        "posts.csv",
        "3",
        "0",
        "<b>b",
    ]
