"""The signs, codes and names of currencies."""

from engine.case.spelling import folded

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
