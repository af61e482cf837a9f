"""The Orders page on a phone, with the fish sample."""

from playwright.sync_api import expect

from tests.browser.harness import PHONE


def test_the_downloaded_orders_fit_a_phone_and_are_priced_as_the_plan(visit, tmp_path):
    visitor = visit("Orders", PHONE)
    expect(visitor.page.get_by_role("heading", name="To place now")).to_be_in_viewport()
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    visitor.tab("Your own orders")
    orders = visitor.download("The plan's orders, to edit", tmp_path)
    visitor.page.locator("input[type=file]").set_input_files(orders)
    expect(visitor.main).to_contain_text("Like for like, they cost the same.")
