"""What a column's header says: its role and its unit."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from horda._model.units import Unit, find_unit


class Role(Enum):
    """What a column holds."""

    NAME = "job names"
    PROCESSING = "processing times"
    DUE = "due dates"
    WEIGHT = "weights"
    RELEASE = "release dates"
    MACHINE = "machines"
    MACHINE_COUNT = "a number of machines"
    ASSIGNEE = "people or crews"
    STAGE = "times on one of several machines"
    PREDECESSOR = "predecessors"
    SETUP = "setup times"
    LIST = "several job lists"
    UNIT = "a unit for each job"


class Heading(NamedTuple):
    """A header, understood. A `vague` one, such as "Time", counts only when no column is clearer."""

    role: Role | None = None
    vague: bool = False
    unit: Unit | None = None
    remark: str = ""
    """What stands in brackets and is neither a unit nor a symbol."""


# Patterns match a whole header in lower case, without accents, spaces, punctuation or filler words.
_CLEAR = {
    Role.PROCESSING: "(p|pt|proc|process|processing|prod|production|run|running|exec|execution|burst|service"
    "|machining|machine|operation|op|work|cycle)(times?|durations?)|p[ijkt]?|proc|processing|dur|durations?"
    "|burst|bearbeitungs(zeit|dauer)|dauer|laufzeit|prozesszeit|duree|tempsde(traitement|fabrication)"
    "|duracion|duracao|durata|duur|tiempodeproces(o|amiento)|tempodeprocessamento|tempodilavorazione"
    "|bewerkingstijd|dobazpracovani|doba|trvani|czas(trwania|wykonania)|длительность|加工时间|処理時間",
    Role.DUE: "(d|due)(dates?|times?|datetime|by|on|at)|d[dijk]?|dues?|(date|time|until|till)due|deadlines?"
    "|(liefer|end|fertigstellungs)?termin|fallig(keit|keitsdatum|keitstermin|am)?|frist|(dated)?echeance"
    "|datelimite|fecha(de)?(entrega|limite|vencimiento)|vencimiento|datadeentrega|prazo|scadenza"
    "|vervaldatum|срок|交货期|納期",
    Role.NAME: "(job|task|order|workorder|wo)(s|ids?|names?|no|nr|num|numbers?|code|ref)?|names?|ids?|j"
    "|auftrag(snummer|snr)?|aufgabe|tache|commande|trabajo|tarea|pedido|tarefa|lavoro|zakazka|uloha",
    Role.WEIGHT: "w[ijk]?|(unit)?(tardiness|tardy|late|lateness|delay)?(weights?|penalty|penalties)"
    "(costs?|rate)?|(tardiness|late|lateness|delay)(costs?|fees?)|costdelay|gewicht(ung)?|poids|peso",
    Role.RELEASE: "r[ijk]?|(r|rel|releases?|released|ready|arrivals?|available|availability|earliest(start)?)"
    "(dates?|times?|datetime|at|on|from)?|notbefore|startafter|freigabe(termin|datum|zeit)?|ankunft(szeit)?",
    Role.MACHINE: "(assigned)?(machine|resource|workcent(er|re)|(work)?station|processor|maschine|maquina)"
    "(ids?|names?|no|nr|number|code|assigned)?|productionline|arbeitsplatz",
    Role.MACHINE_COUNT: "(n|num|number|no|nb)?machines|machinecount",
    Role.STAGE: r"(processing|proc|p)?(time)?(on)?(m|machine|stage|op|operation)(\d+|[a-e])(time)?|p\d+",
    Role.PREDECESSOR: "(immediate)?predecessors?|preds?|precedences?|dependson|dependenc(y|ies)|vorganger",
    Role.SETUP: "(setups?|changeover)(times?|duration)?|rustzeit",
    Role.UNIT: "(time|duration)?(units?|uom|einheit)",
    Role.LIST: "(instance|list)(id|no|nr|number)?",
}
_VAGUE = {
    Role.PROCESSING: "t[ij]?|times?|length|work|workload|effort|estimate|takes|zeit|aufwand|temps|tiempo",
    Role.DUE: "(delivery|promised?|ship|shipping|target|need|needed|finishby|completeby|requested)"
    "(dates?|times?|by)?|by|lieferdatum",
    # These may be ranks, in which 1 is the highest.
    Role.WEIGHT: "(priority|priorities|prio|importance|urgency)(level|weight)?|prioritat|priorite|prioridad",
    Role.NAME: "no|nr|num|number|i|index|code|ref|label|title|description|activity|project|process"
    "|(item|part|product|batch|lot)(id|name|no|number|code)?|bezeichnung|nom|nombre|nazev",
}
_PATTERNS = [
    (re.compile(pattern), role, vague)
    for vague, patterns in ((False, _CLEAR), (True, _VAGUE))
    for role, pattern in patterns.items()
]
# These may stand anywhere in a header that is not otherwise known, and match its words in lower case.
_HINTS = {
    Role.RELEASE: r"releas|(?<!al)ready|arriv|availab|earliest ?start",
    Role.PREDECESSOR: r"preceden|predecess|successor|prerequisite|\bblocked by",
    Role.SETUP: r"\bset ?up|changeover",
    Role.ASSIGNEE: r"^(assigned( to)?|who|groups?|(\w+ )?(assignee|crew|team|owner|operator|worker|technician"
    r"|employee|person|staff|engineer|developer|mechanic|responsible|mitarbeiter|bearbeiter|equipe|equipo"
    r"|responsable|operario|operateur|operatore)s?)( (id|name|no|nr|number|code|member|assigned))?$",
}
_BACKWARDS = re.compile(r"\bago\b|\bsince .*(arriv|releas|ready|availab)")
_FILLERS = {"job", "jobs", "task", "order", "of", "the", "in", "est", "estimated", "expected", "planned"}
_FILLERS |= {"total", "required", "remaining", "customer"}
_OF_LATENESS = {"of", "unit", "time", "late", "lateness", "delay", "tardiness"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SYMBOL = re.compile(r"[pdwrt][ijkdt]?")
_LONGEST_HEADER = 100


@lru_cache(maxsize=4096)
def read_heading(title: str) -> Heading:
    """Understand a header such as "Processing Time (hours)", "dueDate", "p_j" or "duration_min"."""
    if len(title) > _LONGEST_HEADER:
        return Heading()
    title = unicodedata.normalize("NFKC", title)
    asides = _BRACKETS.findall(title)
    words = _words(_BRACKETS.sub(" ", title))
    unit = next(filter(None, map(find_unit, asides)), None)
    remarks = [aside for aside in asides if not find_unit(aside) and not _SYMBOL.fullmatch(squash(aside))]
    heading = _match(words) or _match_rate(_words(title.replace("/", " per "))) or _match_with_suffix(words)
    for aside in asides:
        heading = heading or _match(_words(aside) if _SYMBOL.fullmatch(squash(aside)) else [], vague=True)
    heading = heading or Heading()
    return heading._replace(unit=unit or heading.unit, remark=" ".join(remarks))


@lru_cache(maxsize=4096)
def constraint_of(title: str) -> Role | None:
    """Return what a header says of the jobs beyond their names and times, if anything."""
    role = read_heading(title).role
    if role is None:
        words = " ".join(_words(title[:_LONGEST_HEADER]))
        return next((role for role, hint in _HINTS.items() if re.search(hint, words)), None)
    return None if role in (Role.NAME, Role.PROCESSING, Role.DUE) else role


def counts_back(title: str) -> bool:
    """Whether a column counts the time that has passed, as "Arrived (days ago)" does."""
    return bool(_BACKWARDS.search(" ".join(_words(title))))


def squash(title: str) -> str:
    """Return a header without case, accents, spaces and punctuation, for comparing."""
    return "".join(_words(title))


def _words(title: str) -> list[str]:
    letters = "".join(
        char for char in unicodedata.normalize("NFKD", title) if not unicodedata.combining(char)
    )
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).casefold())


def _match(words: list[str], *, vague: bool = False) -> Heading | None:
    for key in ("".join(words), "".join(word for word in words if word not in _FILLERS)):
        for pattern, role, vague_pattern in _PATTERNS:
            if pattern.fullmatch(key):
                return Heading(role, vague or vague_pattern)
    return None


def _match_rate(words: list[str]) -> Heading | None:
    """Understand "Penalty per hour", "Late fee ($/day)" and "Cost per day late" as weights."""
    name, _, rest = " ".join(words).partition(" per ")
    unit, *after = rest.split() or [""]
    if not rest or set(after) - _OF_LATENESS:
        return None
    heading = _match(name.split()) or _match([*after[-1:], *name.split()])
    return heading._replace(unit=find_unit(unit)) if heading and heading.role is Role.WEIGHT else None


def _match_with_suffix(words: list[str]) -> Heading | None:
    """Understand a header that has a unit or a symbol beside its name: "Due in days", "Due date d_j"."""
    splits = [(words[:-size], words[-size:]) for size in (2, 1) if len(words) >= size]
    for name, rest in (*splits, (words[1:], words[:1])):
        extra, heading = "".join(rest), _match(name)
        timed = heading is not None and heading.role not in (Role.NAME, Role.MACHINE)
        if unit := find_unit(extra):
            if heading and timed:
                return heading._replace(unit=unit)
            if set(name) <= _FILLERS | {"processing", "run", "machine", "needed"} and len(extra) > 1:
                return Heading(Role.PROCESSING, vague=True, unit=unit)
        elif heading and timed and _SYMBOL.fullmatch(extra):
            return heading
    # An unknown name can still carry a unit, which matters once the user picks that column.
    unit = find_unit(words[-1]) if len(words) > 1 else None
    return Heading(unit=unit) if unit else None
