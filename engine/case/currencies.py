"""The signs, codes and names of currencies, and the Exchange rates that they call for."""

from collections.abc import Iterator

import numpy as np

from engine.case.spelling import folded, quoted
from engine.case.table import Table
from engine.problems import Code

_SPELLINGS = {
    "INR": "₹ ₨ rs re inr rupee rupees",
    "USD": "$ usd us$ dollars",
    "EUR": "€ eur euro euros",
    "GBP": "£ gbp",
}
_OTHERS = (
    "¥ ₩ ₺ ₦ ₱ ₫ ₪ ₽ ₴ ฿ ৳ a$ c$ r$ s$ hk$ nz$ kr zł kč ft fr r rm rp tk ksh lei aed aud bdt brl cad chf cny czk dkk "
    "egp hkd huf idr ils jpy kes krw lkr mxn myr ngn nok npr nzd php pkr pln rmb ron rub sar sek sgd thb try twd uah "
    "vnd zar"
)
CURRENCIES = {word: code for code, words in _SPELLINGS.items() for word in words.split()}
"""By each spelling in lower case, a code that is the same for all spellings of one currency."""
CURRENCIES |= {word: word.upper() for word in _OTHERS.split()}
_SIGNS = (
    "$ a$ aud, $ c$ cad, $ nz$ nzd, $ s$ sgd, $ hk$ hkd, $ mxn, $ twd, r$ brl, ¥ jpy, ¥ cny rmb, kr dkk, kr nok, "
    "kr sek, rs ₨ lkr, rs ₨ npr, rs ₨ pkr, £ egp, ₩ krw, ₺ try, ₦ ngn, ₱ php, ₫ vnd, ₪ ils, ₽ rub, ₴ uah, ฿ thb, "
    "৳ tk bdt, zł pln, kč czk, ft huf, fr chf, r zar, rm myr, rp idr, ksh kes, lei ron"
)
"""The marks of each further currency. Some, such as $ and kr, are shared."""


def may_be_same(one: str, other: str) -> bool:
    """Whether two marks may be of one currency, as '$' and 'CAD' may."""
    words = {folded(text).removesuffix(".") for text in (one, other)}
    return currency_code(one) == currency_code(other) or any(words <= set(own.split()) for own in _SIGNS.split(", "))


def currency_code(text: str) -> str:
    """'EUR' for '€' or 'Euros'. A currency that is not known stands for itself."""
    word = folded(text).removesuffix(".")
    return CURRENCIES.get(word, word.upper())


def rate_faults(details: Table, own: str) -> Iterator[tuple[int, str, str, Code | None]]:
    """Each row of the expanded Supplier details that does not suit the case's `own` currency, with the field at fault,
    a message and a code. Where the case states none, it is taken to be the first that has no Exchange rate.
    """
    stated = {row: currency_code(text) for row, text in enumerate(details["currency"]) if isinstance(text, str)}
    rates = details["exchange_rate"]
    own = currency_code(own) or next((code for row, code in stated.items() if code and np.isnan(rates[row])), "")
    for row, code in stated.items():
        supplier = quoted(details.label(row)["supplier"])
        if code and code != own and np.isnan(rates[row]):
            fault = f"{supplier} charges in {quoted(details['currency'][row])}, and the case is in {own}."
            yield row, "currency", f"{fault} Give an Exchange rate: what one {code} costs in {own}.", "no_exchange_rate"
        elif code and code == own and not np.isnan(rates[row]) and rates[row] != 1:
            fault = f"{supplier} charges in the case's currency, so its Exchange rate is 1."
            yield row, "exchange_rate", f"{fault} Clear it, or correct Currency.", None
