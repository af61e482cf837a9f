import time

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


VERIFIED = {"sub": "1", "email": "Buyer@Example.com", "email_verified": True}
OUR_ADDRESSES = {"allowed": ["*@example.com"]}


@pytest.fixture
def signed_in(monkeypatch):
    """`signed_in(3)` is a page for someone who signed in three hours ago."""

    def draw(hours_ago, **rules):
        claims = VERIFIED | {"is_logged_in": True} | ({"iat": int(time.time() - hours_ago * 3600)} if hours_ago else {})
        monkeypatch.setattr("streamlit.user_info._get_user_info", lambda: claims)
        app = AppTest.from_string(
            "import streamlit as st; from ui import sign_in; sign_in.require(); st.text('In')", default_timeout=120
        )
        app.secrets.update(auth={"client_id": "freshplan"}, freshplan=OUR_ADDRESSES | rules)
        assert not app.run().exception
        return app

    return draw


@pytest.mark.parametrize(
    ("hours_ago", "rules", "is_in"),
    [
        (11.9, {}, True),
        (12.1, {}, False),
        (None, {}, False),
        (100, {"sign_in_hours": 168}, True),
        (0.6, {"sign_in_hours": 0.5}, False),
    ],
)
def test_a_sign_in_runs_out(signed_in, hours_ago, rules, is_in):
    app = signed_in(hours_ago, **rules)
    assert (bool(app.text), [button.label for button in app.button]) == (is_in, [] if is_in else ["Sign in"])
    assert is_in or "has run out" in app.info[0].value


@pytest.mark.parametrize("hours", ["8", 0, 721, True, float("nan")])
def test_a_bad_limit_lets_nobody_in(signed_in, hours):
    app = signed_in(0.1, sign_in_hours=hours)
    assert not app.text
    assert "up to 720" in app.error[0].value


@pytest.mark.parametrize(
    ("user", "rules", "expected"),
    [
        (VERIFIED, OUR_ADDRESSES, True),
        (VERIFIED | {"email_verified": "true"}, {"allowed": "*@example.com"}, True),
        (VERIFIED | {"email": "buyer@example.com.example.org"}, OUR_ADDRESSES, False),
        (VERIFIED | {"email": "buyer@example.org"}, {"allowed": "*@example.com"}, False),
        (VERIFIED | {"email_verified": False}, OUR_ADDRESSES, False),
        (VERIFIED | {"email_verified": "false"}, OUR_ADDRESSES, False),
        ({"sub": "1", "email": "buyer@example.com"}, OUR_ADDRESSES, False),
        (VERIFIED | {"sub": ""}, OUR_ADDRESSES, False),
        (VERIFIED, {}, False),
        (VERIFIED | {"tid": "theirs"}, OUR_ADDRESSES, False),
        (VERIFIED | {"tid": "theirs"}, OUR_ADDRESSES | {"entra_tenants": ["ours"]}, False),
        ({"sub": "1", "tid": "ours"}, {"entra_tenants": ["OURS"]}, True),
    ],
)
def test_only_a_listed_verified_address_or_a_listed_entra_tenant_is_allowed(user, rules, expected):
    assert is_allowed(user, rules) is expected
