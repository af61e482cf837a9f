"""Every page in a browser: from a deep link, on a laptop, a tablet and a phone, and with awkward names."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import LAPTOP, PHONE, TABLET
from tests.cases import chain, two_suppliers
from ui.shell import PAGES

CLIPPED = """main => [...main.querySelectorAll('[data-testid="stMetric"] p, h1, h3, button p, a p'), main]
    .filter(item => item.clientWidth && item.scrollWidth > item.clientWidth + 1).map(item => item.innerText)"""
NAMES = ["=1+1", "<b>x</b>", "[a](b)", "$a$ *b* :smile:", "![c](http://localhost/d)", "www.e.org"]
MARKUP = """body => [
    ...[...body.querySelectorAll('a')].filter(a => /(^|\\/)b$|localhost\\/d|e\\.org/.test(a.getAttribute('href'))),
    ...[...body.querySelectorAll('b, em, tspan[style*=bold]')].filter(item => ['x', 'b'].includes(item.textContent)),
    ...body.querySelectorAll('img[alt=c]'),
].map(item => item.outerHTML)"""


def each_tab(visitor):
    titles = visitor.main.get_by_role("tab").all_inner_texts()
    for title in titles or [None]:
        if title:
            visitor.tab(title)
        yield title


@pytest.mark.parametrize("title", PAGES)
def test_a_page_works_from_a_deep_link_and_clips_nothing(onlooker, title):
    onlooker.page.set_viewport_size({"width": LAPTOP[0], "height": LAPTOP[1]})
    visitor = onlooker.open(PAGES[title].removeprefix("pages/").removesuffix(".py") if title != "Overview" else "")
    expect(visitor.main.get_by_role("heading", level=1)).to_have_text(title)
    expect(visitor.page.get_by_role("button", name="Download plan")).to_be_enabled()
    for width, height in (LAPTOP, TABLET, PHONE):
        visitor.page.set_viewport_size({"width": width, "height": height})
        visitor.page.wait_for_function(f"() => !({CLIPPED})(document.querySelector('[data-testid=stMain]')).length")


def test_page_links_work_with_the_sidebar_collapsed(visit):
    visitor = visit()
    visitor.page.get_by_test_id("stSidebar").hover()
    visitor.page.get_by_test_id("stSidebarCollapseButton").get_by_role("button").click()
    for (width, height), title in ((LAPTOP, "Data"), (PHONE, "Overview")):
        visitor.page.set_viewport_size({"width": width, "height": height})
        for link in visitor.page.locator(".st-key-navigation a").all():
            link.click(trial=True, timeout=10_000)
        visitor.go(title)
    visitor.page.get_by_test_id("stExpandSidebarButton").click()
    expect(visitor.page.locator(".st-key-cost_weight")).to_be_in_viewport()


def test_controls_that_load_after_a_second_redraw_do_not_change_the_case(visit, saved):
    visitor = visit("Data")
    expect(visitor.slider).to_have_value("50")
    visitor.upload(saved(two_suppliers(cost_weight=0.7, method="weighted")))
    expect(visitor.slider).to_have_value("70")
    visitor.saved()
    held = []
    visitor.page.route(re.compile(r"/(Slider|Selectbox)\.[^/]*js"), lambda route: held.append(route))
    visitor.page.reload()
    mark = visitor.page.locator("[data-redraw]")
    before = mark.get_attribute("data-redraw")
    visitor.page.get_by_role("tab", name="Name and units").click()
    expect(mark).not_to_have_attribute("data-redraw", before)
    assert held
    for route in held:
        route.continue_()
    expect(visitor.slider).to_be_attached()
    visitor.go("Overview", settle=False)
    expect(visitor.slider).to_have_value("70")
    expect(visitor.page.get_by_role("combobox", name="Method")).to_have_value("Stay within both limits")


def test_names_that_look_like_markup_stay_text_on_every_page(visit, saved):
    formula, tag, link, signs, image, address = NAMES
    case = chain(
        {"method": "fgp", "max_suppliers": 2, "name": f"{tag} {link}", "currency": "$", "unit": link},
        periods=[dict(period=formula), dict(period=tag)],
        products=[dict(product=link), dict(product=image)],
        offers=[dict(supplier=tag, price=10, on_time=0.8), dict(supplier=signs, price=12)],
        processing=[dict(processing_point=address)],
        truck_lanes=[dict(processing_point=address, distribution_centre=link, ltl_rate=1)],
        delivery_lanes=[dict(distribution_centre=link, outlet=tag, delivery_cost=1)],
        demand=[dict(outlet=tag, demand=100)],
    )
    visitor = visit("Data")
    visitor.upload(saved(case))
    seen = ""
    for title in PAGES:
        visitor.go(title)
        for tab in each_tab(visitor):
            assert visitor.page.locator("body").evaluate(MARKUP) == [], (title, tab)
            seen += visitor.main.text_content().replace("\u2060", "")
    assert [name for name in NAMES if name not in seen] == []
    assert "😄" not in seen
