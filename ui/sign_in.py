"""Streamlit's own sign-in, which every page asks for once secrets.toml has an [auth] section."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from ui.text import plain


def require() -> None:
    """End the page here for anyone who may not see it."""
    secrets = _secrets()
    if "auth" not in secrets:
        return
    if not st.user.get("is_logged_in"):
        st.title("Freshplan", anchor=False)
        st.button("Sign in", on_click=st.login, type="primary")
        st.stop()
    if not is_allowed(st.user, secrets.get("freshplan", {}).get("allowed", [])):
        st.error(f"{plain(st.user.get('email') or 'This account')} may not use this dashboard. Ask whoever runs it.")
        st.button("Sign out", on_click=st.logout)
        st.stop()


def sign_out_button() -> None:
    if st.user.get("is_logged_in"):
        st.button("Sign out", on_click=st.logout, type="tertiary", icon=":material/logout:")


def is_allowed(user: Mapping[str, Any], allowed: str | list[str]) -> bool:
    """A public provider signs in anyone at all, so the address must also match one of the patterns."""
    address = str(user.get("email") or "").lower()
    patterns = [allowed] if isinstance(allowed, str) else allowed
    return user.get("email_verified") is not False and any(fnmatchcase(address, each.lower()) for each in patterns)


def _secrets() -> Mapping[str, Any]:
    """Streamlit takes a damaged file for none at all, which would let everyone in."""
    try:
        return st.secrets.to_dict()
    except StreamlitSecretNotFoundError as error:
        if error.error_id != "no-secrets-found":
            st.error("The server's secrets.toml cannot be read. Whoever runs the dashboard needs to correct it.")
            st.stop()
        return {}
