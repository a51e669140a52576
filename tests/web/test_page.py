"""The page in a real Chromium. RAILRISK_BROWSER names one that is not on the PATH."""

import json
import os
import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import railrisk
from tests.support import (
    EXAMPLE,
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    ROOT,
    assert_close,
    run_json,
)
from tests.web.serving import TABLES

BROWSER = os.environ.get("RAILRISK_BROWSER") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
AT_P = "?substance=petrol" + "".join(f"&{name}={state}" for name, state in POINT_P.items())

pytestmark = pytest.mark.skipif(
    not BROWSER, reason="no Chromium on the PATH; install it, or name one in RAILRISK_BROWSER"
)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE)


@pytest.fixture
def visit(browser, service):
    """Opens the page. Afterwards, no script may have failed and no other host been asked."""
    home, contexts, wrong = str(service.base_url.join("/")), [], []

    def opened(address="", **options):
        contexts.append(browser.new_context(**{"locale": "en-GB", **options}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: wrong.append(error))
        page.on("console", lambda m: "Content Security" in m.text and wrong.append(m.text))
        page.on(
            "request", lambda r: r.url.removeprefix("blob:").startswith(home) or wrong.append(r)
        )
        page.goto(address if address.startswith(home) else home + address)
        return settled(page)

    yield opened
    for context in contexts:
        context.close()
    assert not wrong


def settled(page):
    expect(page.locator("#rates")).to_have_attribute("aria-busy", "false")
    return page


def shown(rate):
    return re.sub(r"e-0", "e-", f"{rate:.2e}")


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()


def test_setting_every_input_gives_the_check_value_and_an_address_to_share(visit):
    page = visit()
    assert page.locator("legend").all_inner_texts() == [
        *("Derailment", "Collision", "Train", "Release", "Fire")
    ]
    expect(page.locator("#input-derailment_detector-prior")).to_contain_text("yes (0.1 %)")
    for name, state in POINT_P.items():
        page.get_by_label(name.replace("_", " "), exact=True).select_option(state)
    for seen in (page, visit(settled(page).url)):
        expect(seen.locator("#figure-primary")).to_have_text(shown(PETROL_PRIMARY_AT_P))
        expect(seen.locator("#figure-secondary")).to_have_text(shown(PETROL_SECONDARY_AT_P))
        expect(seen.locator("#input-local_switches")).to_have_value(">1")
    expect(page.locator("caption").first).to_contain_text("per train and 100 m")
    page.get_by_label("Substance").select_option("chlorine")
    expect(page.locator("#input-derailment_detector-prior")).to_contain_text("yes (99.9 %)")


def test_each_mark_stands_where_the_axis_says(visit):
    page = visit(AT_P)
    rates = railrisk.query("petrol", **POINT_P)

    def centre(locator):
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2

    ticks = page.locator(".axis").first.locator("span").all()
    (x0, rate0), (x1, rate1) = [(centre(t), float(t.inner_text())) for t in (ticks[0], ticks[-1])]
    for network in ("primary", "secondary"):
        x = centre(page.locator(f"[data-result=instantaneous_60_80] .{network}"))
        read_off = rate0 * (rate1 / rate0) ** ((x - x0) / (x1 - x0))
        assert_close(read_off, getattr(rates, network)["instantaneous_60_80"], 0.05)
    expect(page.locator("[data-result=toxic_continuous] .mark")).to_have_count(0)


def test_pin_compare_swap_and_download(visit):
    page = visit("?substance=chlorine&local_speed=100")
    assert json.loads(downloaded(page, "Download JSON").read_text()) == run_json(
        "query", "chlorine", "--local-speed", 100
    )
    page.get_by_role("button", name="Pin this case").click()
    page.get_by_label("local speed", exact=True).select_option("0-40")
    fast, slow = (railrisk.query("chlorine", local_speed=v).total["release"] for v in (100, 40))
    page = visit(settled(page).url)
    expect(page.locator("#figure-pinned")).to_have_text(shown(fast))
    expect(page.locator("#figure-ratio")).to_have_text(f"{slow / fast:#.3g}")
    expect(page.locator("#differences")).to_have_text("local speed: 80-100 km/h → 0-40 km/h")
    with downloaded(page, "Download Excel").open("rb") as file:
        row = pd.read_excel(file, index_col="result").loc["release"]
    assert_close(row[["total", "pinned_total", "ratio"]].tolist(), [slow, fast, slow / fast])
    page.get_by_role("button", name="Swap").click()
    expect(page.locator("#figure-pinned")).to_have_text(shown(slow))
    expect(page.locator("#input-local_speed")).to_have_value("80-100")
    page.get_by_role("button", name="Unpin").click()
    assert "pinned" not in settled(page).url


def test_a_distribution_that_does_not_add_up_is_marked_and_gives_no_number(visit):
    page = visit()
    page.get_by_label("wagon count", exact=True).select_option(label="Distribution…")
    box, error = page.get_by_label("weight of block"), page.locator("#input-wagon_count-error")
    box.fill("60,5")
    expect(error).to_have_text("The weights sum to 90.5 %; they must sum to 100 %.")
    expect(box).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#rates")).to_be_empty()
    expect(page.get_by_role("button", name="Download Excel")).to_be_disabled()
    box.fill("many")
    expect(error).to_contain_text("'many' is not a number")
    box.fill("60,5")
    page.get_by_label("wagon count: weight of 1 ").fill("19.5")
    rates = railrisk.query("petrol", wagon_count={"1": 0.195, "3": 0.2, "block": 0.605})
    expect(page.locator("#figure-total")).to_have_text(shown(rates.total["release"]))
    expect(error).to_be_empty()
    expect(visit(page.url).get_by_label("weight of block")).to_have_value("60.5")


def test_a_bad_address_stays_text_and_can_be_mended(visit):
    page = visit("?substance=petrol&local_speed=<img src=x>&<b>sped=1&model=0123")
    expect(page.locator("#input-local_speed-error")).to_contain_text("Allowed: 0-40 km/h")
    expect(page.locator("#case-error")).to_contain_text("<b>sped")
    expect(page.locator("#other-model")).to_contain_text("made with model 0123")
    expect(page.locator("main img, #case-error b")).to_have_count(0)
    page.get_by_label("local speed", exact=True).select_option("0-40")
    expect(page.locator("#figure-total")).to_be_visible()


def test_a_late_answer_does_not_replace_a_newer_one(visit):
    page, held = visit(), []
    page.route("**/query?substance=propane", lambda route: held.append(route))
    with page.expect_request("**/query?substance=propane"):
        page.get_by_label("Substance").select_option("propane")
    page.get_by_label("Substance").select_option("chlorine")
    expect(page.locator("h3")).to_contain_text("chlorine")
    with page.expect_request_finished():
        held[0].continue_()
    page.evaluate("new Promise((done) => setTimeout(done, 100))")
    assert "chlorine" in page.locator("h3").inner_text()


def test_with_no_service_the_old_numbers_go(visit):
    page = visit()
    page.route("**/query?*", lambda route: route.abort())
    page.get_by_label("Substance").select_option("propane")
    expect(page.locator("#case-error")).to_contain_text("does not answer")
    expect(page.locator("#rates")).to_be_empty()


def test_german_at_phone_width(visit):
    phone = {"locale": "de-CH", "viewport": {"width": 320, "height": 640}}
    page = visit(f"{AT_P}&pinned.substance=Chlor", **phone)
    expect(page.locator("html")).to_have_attribute("lang", "de")
    expect(page.get_by_label("Streckenführung", exact=True)).to_have_value("crossover")
    expect(page.locator("#ticker")).to_be_in_viewport()
    expect(page.locator("#ticker")).to_contain_text("pro Zug und 100 m")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    expect(visit(page.url).get_by_label("Leitstoff")).to_be_visible()
    page.get_by_role("button", name="English").click()
    expect(page.get_by_label("track layout", exact=True)).to_have_value("crossover")


def test_every_text_that_the_page_asks_for_has_both_languages():
    static = ROOT / "railrisk" / "web" / "static"
    texts = (static / "texts.js").read_text("utf-8")
    both = set(re.findall(r'^  (\w+): \[\s*"[^"]+",\s*"[^"]+",?\s*\]', texts, re.MULTILINE))
    sources = "".join(path.read_text("utf-8") for path in static.iterdir())
    assert both >= set(re.findall(r'(?:\btext\(|data-text=)"(\w+)"', sources))


def test_the_keyboard_alone_will_do(visit):
    page = visit()

    def tab_to(name):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.id") == name:
                return
        raise AssertionError(f"Tab does not reach {name}")

    tab_to("input-local_speed")
    page.keyboard.press("ArrowDown")
    slow = railrisk.query("petrol", local_speed=40).total["release"]
    expect(page.locator("#figure-total")).to_have_text(shown(slow))
    expect(page.locator("#input-local_speed")).to_be_focused()
    tab_to("pin")
    page.keyboard.press("Enter")
    expect(page.locator("#figure-ratio")).to_have_text("1.00")
    tab_to("example")
    page.keyboard.press("Space")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("Made-up main line")
    with downloaded(page, "Download the rows").open("rb") as file:
        # 180 cells with four substances and 43 with one, in two directions
        assert len(pd.read_excel(file, "Results")) == (180 * 4 + 43) * 2


def test_dropped_files_give_the_report_and_a_bad_one_an_error_in_its_box(visit):
    page = visit()
    page.get_by_role("button", name="Screen", exact=True).click()
    expect(page.locator("#table-traffic-error")).to_have_text("Choose a file.")
    files = {f"{name}.csv": (EXAMPLE / f"{name}.csv").read_text("utf-8") for name in TABLES}
    files = {name: text.replace("Made-up branch", "<i>Zürich") for name, text in files.items()}
    transfer = page.evaluate_handle(
        """(files) => {
          const transfer = new DataTransfer();
          for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
          return transfer;
        }""",
        files,
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": transfer})
    report = page.frame_locator("iframe")
    expect(report.locator("body")).to_contain_text("<i>Zürich")
    expect(report.locator("h1")).to_have_css("color", "rgb(31, 56, 100)")
    assert "&lt;i&gt;Zürich" in downloaded(page, "Download the report").read_text("utf-8")

    bad = {"name": "w.csv", "mimeType": "text/csv", "buffer": b"track,position_m\n<b>A,5\n"}
    page.get_by_label("Switches", exact=True).set_input_files(bad)
    error = page.locator("#table-switches-error")
    expect(error).to_contain_text("w.csv, row 2, column 'track': the track '<b>A' is not in")
    expect(page.locator("iframe")).to_be_hidden()
