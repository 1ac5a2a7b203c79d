"""Units of time, and the ways people spell them."""

from fractions import Fraction
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit of time. One of no fixed length, such as a shift, has no `seconds`."""

    name: str
    seconds: Fraction | None


SECONDS = Unit("seconds", Fraction(1))
MINUTES = Unit("minutes", Fraction(60))
HOURS = Unit("hours", Fraction(3600))
DAYS = Unit("days", Fraction(86400))
WEEKS = Unit("weeks", Fraction(7 * 86400))
WORKING_DAYS = Unit("working days", None)

_SPELLINGS = {
    Unit("milliseconds", Fraction(1, 1000)): "ms msec millis millisecond milliseconds",
    SECONDS: "s sec secs second seconds sek sekunden secondes segundos secondi",
    MINUTES: "m min mins minute minutes minuten minutos minuti minut mm:ss m:ss",
    HOURS: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren hod "
    "hodiny hodin godz godziny h:mm hh:mm h:mm:ss hh:mm:ss",
    DAYS: "d day days calendardays tag tage tagen jour jours dia dias días giorni dagen dny dni",
    WEEKS: "w wk wks week weeks woche wochen semaines semanas",
    Unit("shifts", None): "shift shifts schichten",
    WORKING_DAYS: "workday workdays workingday workingdays businessday businessdays arbeitstage",
    Unit("months", None): "month months monate mois meses",
    Unit("years", None): "year years jahre",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def find_unit(text: str) -> Unit | None:
    """Return the unit that `text` names, such as "h", "in Hours" or "(min.)"."""
    words = text.casefold().strip("()[]. ").split()
    if words[:1] in (["in"], ["en"]):
        del words[0]
    return _UNITS.get("".join(words))
