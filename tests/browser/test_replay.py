from playwright.sync_api import expect


def test_the_example_is_replayed_at_one_click_and_a_stop_keeps_what_was_played(visit, tmp_path):
    visitor = visit("History")
    visitor.tab("Replay")
    visitor.click("Try the example", settle=False)
    visitor.page.locator(".st-key-stop-search").get_by_role("button").click()
    expect(visitor.main).to_contain_text("of 14")
    visitor.main.locator(".st-key-stop-Replaying").get_by_role("button").click()
    expect(visitor.main).to_contain_text("Freshplan would have")
    expect(visitor.main).to_contain_text("Stopped. What was finished is kept.")
    expect(visitor.main.locator(".st-key-replay-gains")).to_contain_text("the rule of thumb")
    assert visitor.download("Download the replay", tmp_path).name.endswith("-replay.xlsx")
