"""Streamlit's own sign-in, which every page asks for once secrets.toml has an [auth] section."""

import time
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from ui.text import plain

_HOURS, _MOST_HOURS = 12, 720
"""How long a sign-in lasts unless secrets.toml says otherwise, and how long Streamlit's cookie does."""


def require() -> None:
    """End the page here for anyone who may not see it."""
    secrets = _secrets()
    if "auth" not in secrets:
        return
    rules = secrets.get("freshplan", {})
    hours = _hours(rules)
    if not (st.user.get("is_logged_in") and _is_recent(st.user, hours)):
        st.title("Freshplan", anchor=False)
        if st.user.get("is_logged_in"):
            st.info(f"A sign-in lasts {hours:g} h here, and yours has run out. Sign in again to open your saved work.")
        st.button("Sign in", on_click=st.login, type="primary")
        st.stop()
    if not is_allowed(st.user, rules):
        st.error(
            f"{plain(st.user.get('email') or 'This account')} may not use this dashboard. Either it is not on the "
            "list, or the sign-in provider has not verified its address. Ask whoever runs the dashboard."
        )
        st.button("Sign out", on_click=st.logout)
        st.stop()


def sign_out_button() -> None:
    if st.user.get("is_logged_in"):
        st.button("Sign out", on_click=st.logout, type="tertiary", icon=":material/logout:")


def account() -> str | None:
    """Who is signed in, by the provider's permanent name for them. An email address can pass to someone else."""
    return f"{st.user.get('iss')} {st.user['sub']}" if st.user.get("is_logged_in") else None


def is_allowed(user: Mapping[str, Any], rules: Mapping[str, Any]) -> bool:
    """A public provider signs in anyone at all, so the account must also be one that the rules name.

    Entra, known by its tenant claim, lets any tenant give its users any email address, so there only the tenant counts.
    """
    if not user.get("sub"):
        return False
    if "tid" in user:
        return str(user["tid"]).lower() in _lowered(rules.get("entra_tenants", []))
    is_verified = str(user.get("email_verified")).lower() == "true"  # Some providers send it as text.
    address = str(user.get("email") or "").lower()
    return is_verified and any(fnmatchcase(address, pattern) for pattern in _lowered(rules.get("allowed", [])))


def _is_recent(user: Mapping[str, Any], hours: float) -> bool:
    """Streamlit never asks the provider again, so someone who has been removed there is only found out by signing in.

    `iat`, which every OpenID Connect token has, is when the provider last vouched for them.
    """
    issued = user.get("iat")
    return isinstance(issued, int | float) and time.time() - issued < hours * 3600


def _hours(rules: Mapping[str, Any]) -> float:
    hours = rules.get("sign_in_hours", _HOURS)
    if type(hours) not in (int, float) or not 0 < hours <= _MOST_HOURS:
        st.error(
            plain(f"In the server's secrets.toml, sign_in_hours under [freshplan] is {hours!r}. ")
            + f"Whoever runs the dashboard needs to make it a number above 0 and up to {_MOST_HOURS}, without quotes."
        )
        st.stop()
    return float(hours)


def _lowered(entries: str | list[str]) -> list[str]:
    return [entry.lower() for entry in ([entries] if isinstance(entries, str) else entries)]


def _secrets() -> Mapping[str, Any]:
    """Streamlit takes a damaged file for none at all, which would let everyone in."""
    try:
        return st.secrets.to_dict()
    except StreamlitSecretNotFoundError as error:
        if error.error_id != "no-secrets-found":
            st.error("The server's secrets.toml cannot be read. Whoever runs the dashboard needs to correct it.")
            st.stop()
        return {}
