import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest

from ui import ROOT
from ui.shell import PAGES
from ui.sign_in import is_allowed


@pytest.mark.parametrize("script", PAGES.values())
def test_with_an_auth_section_a_page_shows_only_the_way_in(script):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(script)
    app.secrets["auth"] = {"client_id": "freshplan"}
    app.run()
    assert [button.label for button in app.button] == ["Sign in"]
    assert "workspace" not in app.session_state


def test_a_damaged_secrets_file_lets_nobody_in(tmp_path):
    (secrets := tmp_path / "secrets.toml").write_text("[auth\n")
    before = config.get_option("secrets.files")
    config.set_option("secrets.files", [str(secrets)])
    try:
        app = AppTest.from_file(ROOT / "app.py", default_timeout=120).run()
    finally:
        config.set_option("secrets.files", before)
    assert "cannot be read" in app.error[0].value
    assert "workspace" not in app.session_state


@pytest.mark.parametrize(
    ("user", "allowed", "expected"),
    [
        ({"email": "Buyer@Example.com"}, ["*@example.com"], True),
        ({"email": "buyer@example.com.example.org"}, ["*@example.com"], False),
        ({"email": "buyer@example.org"}, "*@example.com", False),
        ({"email": "buyer@example.com", "email_verified": False}, ["*@example.com"], False),
        ({"email": "buyer@example.com"}, [], False),
        ({}, ["*@example.com"], False),
    ],
)
def test_only_listed_addresses_are_allowed(user, allowed, expected):
    assert is_allowed(user, allowed) is expected
