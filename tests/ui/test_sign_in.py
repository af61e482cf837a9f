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
