"""The Suppliers, Freight, and Flows and stock pages in a browser, on the fish sample."""

from playwright.sync_api import expect

from tests.browser.harness import PHONE, TABLET
from tests.cases import chain, days, two_suppliers


def open_tab(visitor, name):
    with visitor.redrawing():
        visitor.page.get_by_role("tab", name=name, exact=True).click()


def chart(visitor, key):
    return visitor.page.locator(f".st-key-{key}")


def test_suppliers_follow_the_slider_and_the_filters(visit):
    visitor = visit("Suppliers")
    expect(visitor.figure("Spend")).to_have_text("Rs 507,979")
    expect(chart(visitor, "supplier-choices")).to_contain_text("Pomfret · PP 2")
    visitor.slide(100)
    expect(visitor.figure("Spend")).not_to_have_text("Rs 507,979")
    visitor.choose("Product", "Katle")
    visitor.page.keyboard.press("Escape")
    expect(chart(visitor, "supplier-choices")).not_to_contain_text("Pomfret")
    open_tab(visitor, "Price and performance")
    expect(chart(visitor, "price-score")).to_contain_text("Price per unit (Rs)")


def test_freight_shows_modes_and_the_break_even_weight(visit):
    visitor = visit("Freight")
    expect(visitor.figure("Freight cost")).to_have_text("Rs 30,690")
    expect(chart(visitor, "freight-modes")).to_contain_text("PP 1 → DC 1")
    open_tab(visitor, "Break-even")
    expect(chart(visitor, "break-even")).to_contain_text(f"at {2000 / 9:.0f} kg")


def test_the_flow_diagram_fits_a_tablet_and_cost_to_serve_gives_the_total(visit):
    visitor = visit("Flows", TABLET)
    expect(visitor.figure("Sold")).to_have_text("3,660")
    expect(chart(visitor, "sankey")).to_contain_text("Rejects")
    frame = chart(visitor, "sankey").bounding_box()
    for text in chart(visitor, "sankey").locator(".node-label").all():
        box = text.bounding_box()
        assert frame["x"] <= box["x"] <= frame["x"] + frame["width"] - box["width"]
    open_tab(visitor, "Cost to serve")
    expect(visitor.figure("Cost to serve")).to_have_text("Rs 573,153")


def test_the_shops_sample_shows_what_to_expect_and_its_own_stages_units_and_trips(visit):
    visitor = visit("Data")
    visitor.waits_for_frontier = False
    visitor.page.get_by_role("button", name="Samples").click()
    with visitor.redrawing():
        visitor.page.locator(".st-key-sample-shops").get_by_role("button", name="Open").click()
    visitor.go("Overview")
    expect(visitor.figure("Standing orders")).to_have_text("£480.00")
    expect(visitor.figure("Expected margin")).to_contain_text("£3,")
    expect(visitor.main).not_to_contain_text("shortages")
    with visitor.redrawing():
        visitor.main.get_by_text("Demand met against waste").click()
    expect(chart(visitor, "buffers")).to_contain_text("This plan")
    visitor.go("Orders")
    visitor.tab("Why these quantities")
    expect(visitor.main).to_contain_text("Buffer = On hand")
    visitor.go("Freight")
    expect(chart(visitor, "trips")).to_contain_text("To Village")
    visitor.go("Flows and stock")
    expect(chart(visitor, "sankey")).to_contain_text("Standing")
    expect(chart(visitor, "sankey")).not_to_contain_text("Processing")
    with visitor.redrawing():
        visitor.main.get_by_text("kg", exact=True).click()
    expect(chart(visitor, "sankey")).to_contain_text("Huerta del Sol")
    expect(chart(visitor, "sankey")).not_to_contain_text("Standing")


def swipe(visitor, target, x=0, y=0):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    start = {"x": min(box["x"] + box["width"], PHONE[0]) - 60, "y": box["y"] + box["height"] / 2}
    touch = visitor.context.new_cdp_session(visitor.page)
    for kind, part in (("Start", 0), *(("Move", step / 6) for step in range(1, 7)), ("End", None)):
        points = [] if part is None else [{"x": start["x"] + part * x, "y": start["y"] + part * y}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})


def test_on_a_phone_names_stay_beside_their_rows_and_a_swipe_over_a_chart_scrolls(visit, saved):
    visitor = visit("Data", PHONE, touch=True)
    week = chain({"method": "fgp"}, periods=days(7), offers=two_suppliers().tables["Offers"])
    visitor.upload(saved(week), settle=False)
    visitor.go("Suppliers")
    grid = chart(visitor, "supplier-choices")
    swipe(visitor, grid, x=-200)
    expect(grid.get_by_text("Sun 10 Jan")).to_be_in_viewport()
    expect(grid.get_by_role("rowheader")).to_be_in_viewport(ratio=0.9)
    visitor.tab("Price and performance")
    for page, key in (("", "price-score"), ("Trade-off", "frontier")):
        if page:
            visitor.go(page)
        plot = chart(visitor, key).locator(".nsewdrag")
        plot.scroll_into_view_if_needed()
        before = visitor.main.evaluate("main => main.scrollTop")
        swipe(visitor, plot, y=150 if before else -150)
        visitor.page.wait_for_function(f"document.querySelector('[data-testid=stMain]').scrollTop != {before}")
    point, budget = chart(visitor, "frontier").locator(".point").first, visitor.page.locator('[aria-label="Budget"]')
    for _ in range(8):  # A tap only stops a page that still glides.
        point.evaluate("point => point.scrollIntoView({block: 'center'})")
        point.tap(force=True)
        visitor.page.wait_for_timeout(2500)
        visitor.settle()
        if budget.count():
            break
    expect(budget).to_have_value("7000")
    expect(visitor.page.locator('input[aria-label="Cost limit (C0*)"]')).to_be_attached()
