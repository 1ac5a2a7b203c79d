"""The columns that the reader knows, as one table. Another kind of column is another row of `Role`."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from horda._joblists.clock import Chosen
from horda._joblists.layout.resemblance import Sample
from horda._joblists.layout.unused import Unused
from horda._joblists.shop.cells import read_choices, read_releases, read_setups, read_types
from horda._joblists.weights import read_quantities, read_weights

_MACHINE = "(machine|resource|workcent(er|re)|(work)?station|processor|maschine|maquina)"
# Words of headers under which stand neither times nor machines.
_AMOUNTS = (
    r"percent|\bpct\b|qty|quantit|\bcount\b|pieces|\bpcs\b|amount|price|cost|value|profit|revenue|\brate\b"
    r"|\bsize|width|length|height|\bkg\b|\brank|menge|anzahl|cantidad|efficien|utili[sz]"
)


class Column(NamedTuple):
    """All that is known of one kind of column. Only `holds`, its name in messages, is required."""

    holds: str
    # Its headers: patterns for a whole one in lower case, without accents, spaces, punctuation or fillers.
    headers: str = ""
    vague: str = ""  # These count only when no column is clearer.
    hints: str = ""  # These are searched for among the words of a header that is not otherwise known.
    timed: bool = False  # A hint then needs times below it: "Released by" holds people.
    # Its flags, each of which is a field of `ReadOptions`.
    help: str = ""  # With this, the row DUE has the flag --due-column.
    switch: str = ""  # The flag that takes it by its header.
    doubt: str = ""  # Why the switch does not take a vague header.
    # How its cells are read when it is used, and the keyword of `JobList` that gets them.
    read: Callable[[Chosen], Any] | None = None
    keyword: str = ""
    optional: bool = False  # Whether a cell may be blank.
    automatic: bool = False  # Whether its header is enough for it to be used.
    # When it is not asked for: which of its values would change the plan, and what is then said.
    matters: Callable[[Unused], list[bool]] | None = None
    refusal: str = ""
    warning: str = ""
    queues: bool = False  # Whether --by can split the jobs by it.
    # Under an unknown header: whether the values look like it, and words of a header that rule it out.
    resembles: Callable[[Sample], bool] | None = None
    unlike: str = ""


class Role(Enum):
    """What a column holds. A header has the first role that it fits."""

    PROCESSING = Column(
        "processing times",
        headers="(p|pt|proc|process|processing|prod|production|run|running|exec|execution|burst|service"
        "|machining|machine|operation|op|work|cycle)(times?|durations?)|p[ijkt]?|proc|processing|dur"
        "|durations?|burst|bearbeitungs(zeit|dauer)|dauer|laufzeit|prozesszeit|duree|duracion|duracao|durata"
        "|tempsde(traitement|fabrication)|duur|tiempodeproces(o|amiento)|tempodeprocessamento|dobazpracovani"
        "|tempodilavorazione|bewerkingstijd|doba|trvani|czas(trwania|wykonania)|длительность|加工时间|処理時間",
        vague="t[ij]?|times?|length|work|workload|effort|estimate|takes|zeit|aufwand|temps|tiempo",
        help="The column of processing times.",
    )
    DUE = Column(
        "due dates",
        headers="(d|due)(dates?|times?|datetime|by|on|at)|d[dijk]?|dues?|(date|time|until|till)due|deadlines?"
        "|(liefer|end|fertigstellungs)?termin|fallig(keit|keitsdatum|keitstermin|am)?|frist|(dated)?echeance"
        "|datelimite|fecha(de)?(entrega|limite|vencimiento)|vencimiento|datadeentrega|prazo|scadenza"
        "|vervaldatum|срок|交货期|納期",
        vague="(delivery|promised?|ship|shipping|target|need|needed|finishby|completeby|requested)"
        "(dates?|times?|by)?|by|lieferdatum",
        help="The column of due dates.",
    )
    NAME = Column(
        "job names",
        headers="(job|task|order|workorder|wo)(s|ids?|names?|no|nr|num|numbers?|code|ref)?|names?|ids?|j"
        "|auftrag(snummer|snr)?|aufgabe|tache|commande|trabajo|tarea|pedido|tarefa|lavoro|zakazka|uloha",
        vague="no|nr|num|number|i|index|code|ref|label|title|description|activity|project|process"
        "|(item|part|product|batch|lot)(id|name|no|number|code)?|bezeichnung|nom|nombre|nazev",
        help="The column of job names, by header or by number from 1.",
    )
    WEIGHT = Column(
        "weights",
        headers="w[ijk]?|(unit)?(tardiness|tardy|late|lateness|delay)?(weights?|penalty|penalties)"
        "(costs?|rate)?|(tardiness|late|lateness|delay)(costs?|fees?)|costdelay|gewicht(ung)?|poids|peso",
        vague="(priority|priorities|prio|importance|urgency)(level|weight)?|prioritat|priorite|prioridad",
        help="The column of weights, in which larger counts more. Implies --weighted.",
        switch="weighted",
        doubt="it may not be what lateness costs, as when 1 is the highest priority; "
        "if a larger number counts more",
        read=read_weights,
        keyword="weights",
        matters=Unused.unequal,
        warning="unequal weights; the jobs are solved unweighted",
    )
    QUANTITY = Column(
        "quantities",
        help="The column of quantities. A processing time is then for one piece.",
        read=read_quantities,
    )
    RELEASE = Column(
        "release dates",
        headers="r[ijk]?|(raw)?(materials?)?(r|rel|releases?|released|ready|arrivals?|arrives|available"
        "|availability(?=.)|earliest(start)?|(start)?notbefore|startafter)(dates?|times?|datetime|at|on|from)?"
        "|freigabe(termin|datum|zeit)?|ankunft(szeit)?|fruhesterstart(termin)?|verfugbarab",
        hints=r"releas|(?<!al)(?<!make)(?<!make )ready|arriv|availab|earliest ?start|not ?before",
        timed=True,
        help="The column of release dates, before which a job cannot start.",
        read=read_releases,
        keyword="release",
        optional=True,
        automatic=True,
        matters=Unused.after_start,
        refusal="they are not used",
        resembles=Sample.like_releases,
        unlike=r"(machine|resource|operator|equipment|line) availability$"
        rf"|^(finish|completion|tardiness|lateness|slack)\b|{_AMOUNTS}",
    )
    MACHINE = Column(
        "machines",
        headers=f"(assigned)?{_MACHINE}(ids?|names?|no|nr|number|code|assigned)?|productionline|arbeitsplatz"
        f"|(compatible|eligible|allowed|possible|capable|permitted|qualified|suitable|candidate){_MACHINE}s?"
        f"(ids?|names?)?|{_MACHINE}s?(options|list|choices?|allowed|eligibility)",
        help="The column of the machine, or the list of machines, that each job may use.",
        read=read_choices,
        optional=True,
        automatic=True,
        matters=Unused.other_machine,
        refusal="they are not used",
        queues=True,
        resembles=Sample.like_machines,
        unlike=r"^(?!.*(machine|line|press|cell|station|cent(er|re))).*(customer|client|kunde|colou?r|farbe"
        r"|family|product|\bpart|\bitem|\bsku|material|status|\bnotes?\b|comment|remark|descr)"
        r"|availability|" + _AMOUNTS,
    )
    MACHINE_COUNT = Column(
        "a number of machines",
        headers="(n|num|number|no|nb)?machines|machinecount",
        matters=Unused.several,
        refusal="--machines is not given",
        queues=True,
    )
    STAGE = Column(
        "times on one of several machines",
        headers=r"(processing|proc|p)?(time)?(on)?(m|machine|stage|op|operation)(\d+|[a-e])(time)?|p\d+",
        matters=Unused.not_zero,
        refusal="Horda schedules jobs of one operation (--time-columns is for a choice of machine)",
    )
    PREDECESSOR = Column(
        "predecessors",
        headers="(immediate)?predecessors?|preds?|precedences?|dependson|dependenc(y|ies)|vorganger",
        hints=r"preceden|predecess|successor|prerequisite|\bblocked by",
        matters=Unused.filled,
        refusal="Horda takes the jobs to be free to run in any order",
    )
    SETUP = Column(
        "setup times",
        headers="(setups?|changeover|makeready)(times?|duration)?|rustzeit",
        hints=r"\bset ?up|changeover|make ?ready",
        timed=True,
        help="The column of each job's own setup. Implies --setups.",
        switch="setups",
        read=read_setups,
        keyword="setups",
        optional=True,
        matters=Unused.not_zero,
        warning="setup times, which are not counted",
    )
    TYPE = Column(
        "types",
        help="The column of each job's type, such as its colour, product or tool.",
        read=read_types,
        keyword="setup_types",
    )
    ASSIGNEE = Column(
        "people or crews",
        hints=r"^(assigned( to)?|who|groups?|(\w+ )?(assignee|crew|team|owner|operator|worker|technician"
        r"|employee|person|staff|engineer|developer|mechanic|responsible|mitarbeiter|bearbeiter|equipe|equipo"
        r"|responsable|operario|operateur|operatore)s?)( (id|name|no|nr|number|code|member|assigned))?$",
        matters=Unused.unequal,
        warning="several people or crews, but the jobs are solved as one queue",
        queues=True,
    )
    UNIT = Column(
        "a unit for each job",
        headers="(time|duration)?(units?|uom|einheit)",
        matters=Unused.other_unit,
        refusal='a unit is read only from a header or from a cell such as "90 min"',
    )
    LIST = Column(
        "several job lists",
        headers="(instance|list)(id|no|nr|number)?",
        matters=Unused.unequal,
        refusal="a table is read as one list",
        queues=True,
    )

    @property
    def option(self) -> str:
        """The field of `ReadOptions` that names its column."""
        return f"{self.name.lower()}_column"

    @property
    def flag(self) -> str:
        """The same on the command line."""
        return f"--{self.name.lower()}-column"
