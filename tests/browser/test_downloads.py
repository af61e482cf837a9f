"""Downloads over a slow link, while other tabs keep the server busy."""

from contextlib import contextmanager

from engine.reading import read_case


class SlowLink:
    """Holds back what the server says to one page, for as long as the test likes."""

    def __init__(self, page):
        self.page, self.held = page, None
        page.route_web_socket("**/_stcore/stream", self._connect)

    def _connect(self, socket):
        self.socket = socket
        socket.connect_to_server().on_message(self._pass)

    def _pass(self, message):
        self.socket.send(message) if self.held is None else self.held.append(message)

    @contextmanager
    def stalled(self):
        self.held = []
        yield
        while self.held:
            self.socket.send(self.held.pop(0))
        self.held = None

    def wait_for(self, *texts):
        for _ in range(1800):
            if any(text in message for message in self.held for text in texts):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"The server never sent {texts}")


def test_a_download_arrives_though_its_button_is_outdated_and_its_address_comes_late(visit, tmp_path):
    slow, other = visit("Paper", settle=False), visit("Paper", settle=False)
    link = SlowLink(slow.page)
    slow.open("Cases")

    def redraw_other_tab():
        for title in "Cases", "Data", "Cases":
            other.go(title, settle=False)

    with slow.page.expect_download() as started, link.stalled():
        slow.page.mouse.click(*slow.slider_position(80))
        link.wait_for(b"data-redraw")
        redraw_other_tab()
        slow.page.get_by_role("button", name="Download plan").click()
        link.wait_for(b"/media/", b"Failed to generate")
        assert b"Failed to generate" not in b"".join(link.held)
        redraw_other_tab()
    assert started.value.failure() is None
    started.value.save_as(tmp_path / "plan.xlsx")
    assert read_case(tmp_path / "plan.xlsx").settings.cost_weight == 0.5
