"""Whose saved cases a visitor may reach. That depends on how the dashboard is served."""

from urllib.parse import urlsplit

import streamlit as st

from engine.store.database import configured
from engine.store.shelf import ANYONE, THIS_COMPUTER, Shelf
from ui import sign_in

CASE = "case"
"""The parameter of a page's address that holds the link to the open case."""

_LOCAL = {"localhost", "127.0.0.1", "::1", "[::1]"}
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Authorization")


def shelf() -> Shelf | None:
    """None if saving is off. Raises StoreError for a setting that cannot be used."""
    if database := configured():
        return Shelf(database, sign_in.account() or (THIS_COMPUTER if _serves_one_computer() else ANYONE))
    return None


def _serves_one_computer() -> bool:
    """The server's settings must say so, and the visit must show no sign of having come through a proxy."""
    hosts = st.get_option("server.allowedHosts")
    names = {st.get_option("server.address"), *hosts, urlsplit(st.context.url or "").hostname or "localhost"}
    return bool(hosts) and names <= _LOCAL and not any(st.context.headers.get(name) for name in _PROXY_HEADERS)
