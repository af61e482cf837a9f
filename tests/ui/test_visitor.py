"""Whose cases a visitor gets, in each way of serving."""

from types import SimpleNamespace

import pytest
import streamlit as st

from engine.store.shelf import ANYONE, THIS_COMPUTER
from ui import visitor

AS_SHIPPED = {"server.address": "localhost", "server.allowedHosts": ["localhost", "127.0.0.1"]}


@pytest.fixture
def owner(monkeypatch):
    def find(options=None, url="http://localhost:8501/", headers=None, user=None):
        monkeypatch.setattr(st, "get_option", (AS_SHIPPED | (options or {})).get)
        monkeypatch.setattr(st, "context", SimpleNamespace(url=url, headers=headers or {}))
        monkeypatch.setattr(st, "user", {"is_logged_in": True} | user if user else {})
        return visitor.shelf().owner

    return find


def test_as_shipped_the_cases_are_this_computers(owner):
    assert owner() == THIS_COMPUTER


@pytest.mark.parametrize(
    "sign",
    [
        dict(options={"server.address": "0.0.0.0"}),
        dict(options={"server.address": None}),
        dict(options={"server.allowedHosts": ["localhost", "plan.example.com"]}),
        dict(options={"server.allowedHosts": []}),
        dict(url="https://plan.example.com/"),
        dict(headers={"X-Forwarded-For": "192.0.2.1"}),
    ],
    ids=str,
)
def test_any_sign_of_other_hosts_leaves_only_links(owner, sign):
    assert owner(**sign) == ANYONE


def test_an_account_is_known_by_its_provider_and_subject_and_not_by_its_email(owner):
    user = {"iss": "https://login.example.com", "sub": "1", "email": "a@example.com"}
    assert owner(user=user) == owner(user=user | {"email": "b@example.com"})
    others = [user | {"sub": "2"}, user | {"iss": "https://login.example.org"}]
    assert len({owner(user=each) for each in (user, *others)} - {ANYONE, THIS_COMPUTER}) == 3
