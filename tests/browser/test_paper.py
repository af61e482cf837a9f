from playwright.sync_api import expect


def test_the_paper_page_sets_the_published_results_beside_ours(visit):
    visitor = visit("Paper")
    expect(visitor.figure("Our performance (PR)")).to_have_text("35.04")
    expect(visitor.figure("Our cost")).to_have_text("Rs 512,371")
    expect(visitor.main).to_contain_text("Published: Rs 1,085,767")
    expect(visitor.main).to_contain_text("not a like-for-like saving")
    expect(visitor.main.locator(".st-key-paper-costs")).to_contain_text("856,600")

    for tab, topic, figure in (
        ("What agrees", "Inspection cost", "11,956"),
        ("What differs", "Purchase cost", "939,500"),
    ):
        with visitor.redrawing():
            visitor.page.get_by_role("tab", name=tab).click()
        expect(visitor.main.get_by_role("row").filter(has_text=topic)).to_contain_text(figure)

    with visitor.redrawing():
        visitor.page.get_by_role("tab", name="The published tables").click()
    visitor.choose("Table", "Table 10: freight")
    expect(visitor.main.get_by_test_id("stDataFrame")).to_contain_text("Overhead")
