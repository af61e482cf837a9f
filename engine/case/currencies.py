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


def currency_code(text: str) -> str:
    """'EUR' for '€' or 'Euros'. A currency that is not known stands for itself."""
    word = folded(text).removesuffix(".")
    return CURRENCIES.get(word, word.upper())
