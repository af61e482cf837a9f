"""The words of the calendar. A name of a month or a weekday may be cut short anywhere after its third letter."""

import unicodedata
from functools import cache

_MONTHS = {
    "English": "January February March April May June July August September October November December",
    "German": "Januar/Jänner Februar März/Maerz/Mrz April Mai Juni Juli August September Oktober November Dezember",
    "French": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre",
    "Dutch": "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "Swedish": "januari februari mars april maj juni juli augusti september oktober november december",
    "Danish": "januar februar marts april maj juni juli august september oktober november december",
    "Norwegian": "januar februar mars april mai juni juli august september oktober november desember",
    "Polish": "styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maj/maja czerwiec/czerwca "
    "lipiec/lipca sierpień/sierpnia wrzesień/września październik/października listopad/listopada "
    "grudzień/grudnia",
    "Turkish": "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
    "Russian": "январь/января февраль/февраля март/марта апрель/апреля май/мая июнь/июня июль/июля "
    "август/августа сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря",
}
_WEEKDAYS = {
    "English": "Monday Tuesday Wednesday/Weds Thursday Friday Saturday Sunday",
    "German": "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "French": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "Spanish": "lunes martes miércoles jueves viernes sábado domingo",
    "Dutch": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "Italian": "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "Portuguese": "segunda terça quarta quinta sexta sábado domingo",
    "Swedish": "måndag tisdag onsdag torsdag fredag lördag söndag",
    "Danish": "mandag tirsdag onsdag torsdag fredag lørdag søndag",
    "Norwegian": "mandag tirsdag onsdag torsdag fredag lørdag søndag",
    "Polish": "poniedziałek wtorek środa czwartek piątek sobota niedziela",
    "Turkish": "Pazartesi/Pzt Salı Çarşamba Perşembe Cuma Cumartesi/Cmt Pazar",
    "Russian": "понедельник/пн вторник/вт среда/ср четверг/чт пятница/пт суббота/сб воскресенье/вс",
}
_NAMES = {"month": _MONTHS, "weekday": _WEEKDAYS}
_TWO_LETTER_WEEKDAYS = ("English", "German", "French", "Spanish", "Dutch")
LANGUAGES = tuple(_MONTHS)
ENGLISH = LANGUAGES[0]


def plain(word: str) -> str:
    """A word in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", word.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _by_word(**words: str) -> dict[str, str]:
    return {plain(word): unit for unit, listed in words.items() for word in listed.split()}


UNITS = _by_word(
    hour="h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur",
    day="d day days daily tag tage tagen j jour jours día días giorno giorni dag dagen dagar dage dni",
    week="w wk wks week weeks weekly cw kw woche wochen kalenderwoche sem semaine semaines semana semanas sett "
    "settimana settimane weken vecka veckor uge uger uke uker vko viikko tydzień hafta неделя",
    fortnight="fortnight fortnights fortnightly",
    month="mo mth mths month months monthly monat monate mois mes meses mese mesi maand maanden månad måned",
    quarter="q qtr quarter quarters quarterly quartal trim trimestre kwartaal kvartal",
    year="y yr yrs year years yearly jahr jahre an ans année años año anno anni jaar",
)
"""The length of time behind each word, whether it follows a duration or stands before a period's number."""

ORDINALS = frozenset(("st", "nd", "rd", "th", "er", "o"))
FILLERS = frozenset(("of", "de", "del", "fy", "cy", "iso", "no", "nr", "feira", "年", "月", "日"))


@cache
def names_in(language: str) -> dict[str, list[tuple[str, int]]]:
    """What each word can be in a language, such as ('month', 3) and ('weekday', 2) for the Spanish 'mar'."""
    meanings: dict[str, list[tuple[str, int]]] = {}
    for unit, languages in _NAMES.items():
        shortest = 2 if unit == "weekday" and language in _TWO_LETTER_WEEKDAYS else 3
        numbers: dict[str, list[int]] = {}
        names = sorted(_spellings(languages[language]), key=lambda named: len(named[0]))
        for name, number in names:
            for length in range(min(shortest, len(name)), len(name) + 1):
                numbers.setdefault(name[:length], []).append(number)
        for word, (number, *others) in numbers.items():
            # A stub of two names means neither, unless one name is the start of the other, as in Turkish.
            is_stem = any(
                name.startswith(word) and own == number and _starts_another(name, names) for name, own in names
            )
            if set(others) <= {number} or is_stem:
                meanings.setdefault(word, []).append((unit, number))
    return meanings


def _spellings(names: str) -> list[tuple[str, int]]:
    return [(plain(name), number) for number, own in enumerate(names.split(), 1) for name in own.split("/")]


def _starts_another(name: str, names: list[tuple[str, int]]) -> bool:
    return any(other != name and other.startswith(name) for other, _ in names)


def name_of(unit: str, number: int, language: str = ENGLISH, is_short: bool = False) -> str:
    """The name of a month or a weekday, counted from 1. A short one has three letters, or the fewest that tell."""
    name = _NAMES[unit][language].split()[number - 1].partition("/")[0]
    stubs = (name[:length] for length in range(3, len(name)) if is_short)
    return next((stub for stub in stubs if (unit, number) in names_in(language).get(plain(stub), ())), name)
