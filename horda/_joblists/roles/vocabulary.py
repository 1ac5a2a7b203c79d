"""The headers that the reader knows. Another kind of column is another row of `Role`."""

from enum import Enum
from typing import NamedTuple

_MACHINE = (
    "(machine|resource|workcent(er|re)|(work)?station|processor|maschine|maquina|macchina|maszyna|stroj)"
)
_STEP = "(step|op|oper|operation|vorgang|arbeitsgang)"
_NUMBERED = "(no|nr|num|number|seq|id)?"
_WHEN = "(dates?|times?|datetime|at|on|am|le|el)?"


class Kind(NamedTuple):
    """One kind of column. Its patterns are in lower case, without accents or punctuation."""

    holds: str
    """Its name in messages."""
    headers: str = ""
    """Matches a whole header, without its spaces, its unit and words such as "planned"."""
    vague: str = ""
    """The same, for headers that may mean something else."""
    hints: str = ""
    """Is searched for among the words of a header that is not otherwise known."""
    constrains: bool = False
    """Whether it could change the plan even as a sheet, a block of numbers or a key beside the jobs."""


class Role(Enum):
    """What a column holds. A header has the first role that it fits."""

    PROCESSING = Kind(
        "processing times",
        headers="(p|pt|proc|process|processing|prod|production|run|running|exec|execution|burst|service"
        "|machining|machine|operation|op|work)(times?|durations?)|p[ijkt]?|proc|processing|dur"
        "|durations?|burst|bearbeitungs(zeit|dauer)|dauer|laufzeit|prozesszeit|duree|duracion|duracao|durata"
        "|tempsde(traitement|fabrication)|duur|tiempodeproces(o|amiento)|tempodeprocessamento|dobazpracovani"
        "|tempodilavorazione|bewerkingstijd|doba|trvani|czas(trwania|wykonania)|длительность|加工时间|処理時間",
        vague="t[ij]?|times?|length|work|workload|effort|estimate|takes|zeit|aufwand|temps|tiempo|tempo",
    )
    PER_PIECE = Kind(
        "times for one piece",
        headers="(cycle|takt|unit|piece)times?|(stuck|takt|zyklus)zeit|tempsdecycle|tiempo(de)?ciclo|tempociclo"
        "|(temps|tiempo|tempo)unita(ire|rio)",
    )
    DUE = Kind(
        "due dates",
        headers="(d|(customer)?due)(dates?|times?|datetime|by|on|at)|d[dijk]?|dues?|(date|time)due|deadlines?"
        "|(liefer|end|fertigstellungs)?termin|fallig(keit|keitsdatum|keitstermin|am)?|frist|(dated)?echeance"
        "|datelimite|fecha(de)?(entrega|limite|vencimiento)|vencimiento|datadeentrega|prazo|scadenza"
        "|vervaldatum|срок|交货期|納期",
        vague="(customer)?(delivery|promised?|ship|shipping|target|need|needed|finishby|completeby|requested)"
        "(dates?|times?|by)?|by|(until|till)due|lieferdatum",
    )
    NAME = Kind(
        "job names",
        headers="(job|task|(customer|sales|work|shop|production)?order|wo)(s|ids?|names?|no|nr|num|numbers?|code|ref)?|names?|ids?|j"
        "|auftrag(snummer|snr)?|aufgabe|tache|commande|trabajo|tarea|pedido|tarefa|lavoro|zakazka|uloha",
        vague="no|nr|num|number|i|index|code|ref|label|title|description|activity|project|process"
        "|(item|part|product|batch|lot)(id|name|no|number|code)?|bezeichnung|nom|nombre|nazev",
    )
    WEIGHT = Kind(
        "weights",
        headers="w[ijk]?|weights?|(unit)?(tardiness|tardy|late|lateness|delay)(weights?|costs?|fees?)|costdelay"
        "|(unit)?(tardiness|tardy|late|lateness|delay)?penalt(y|ies)(costs?|rate)?|gewicht(ung)?|poids|peso"
        "|(vertrags|konventional)?strafe|ponale|penalite|penalizacion|penale|multa|boete",
        vague="(priority|priorities|prio|importance|urgency)(level|weight|code|class)?|priorit[a-z]{1,5}"
        "|priorida[dn]e?|priorytet|приоритет|优先级|rank(ing)?|rang|rush|urgente?|expedite|dringlichkeit",
        hints=r"\bprio|penalt|\burgen",
        constrains=True,
    )
    QUANTITY = Kind(
        "quantities",
        headers="(qty|quantity|pieces|pcs|units|copies)(ordered)?|(ordered|batch|lot|run)(qty|quantity|size)"
        "|(auftrags|los)?menge|anzahl|stuck(zahl)?|quantite|qte|cantidad|quantita|quantidade|aantal|ilosc"
        "|mnozstvi|pocet(kusu)?|maara|antal|количество|数量",
    )
    QUANTITY_LEFT = Kind(
        "quantities",
        headers="(remaining|open|outstanding|balance)(qty|quantity|pieces|pcs)|restmenge|offenemenge"
        "|(qty|quantity|pieces|pcs)(remaining|left|open|outstanding|togo)",
    )
    REMAINING = Kind(
        "remaining times",
        headers="(remaining|outstanding)(run|processing)?(times?|duration|work)|rest(zeit|dauer|aufwand|laufzeit)"
        "|(run|processing)?(times?|duration|work)(remaining|left|togo)|(temps|duree|tiempo|tempo)restante?",
        vague="remaining|left|togo|rest|restante?|resteafaire|verbleibend|residuo|resterend|zbyva",
    )
    PROGRESS = Kind(
        "progress",
        headers="(percent(age)?|pct)(completed?|done|finished)|(completed?|completion|done)(percent(age)?|pct)"
        "|progress|fortschritt|fertigstellungsgrad|avancement|avance|progress?o|avanzamento|voortgang",
        vague="completion",
    )
    SPENT = Kind(
        "work that is done already",
        headers="(actual|elapsed|spent|worked|booked|logged)(run)?(times?|duration|work)?|ist(zeit|menge)"
        "|(times?|work|qty|quantity|pieces|pcs)(spent|done|worked|completed?|produced|made|finished)"
        "|(done|completed?|produced|finished)(qty|quantity|pieces|pcs)|produced|gutmenge",
    )
    STATUS = Kind(
        "statuses",
        headers="(production|work|workorder|wo|operation|op|system|line|current)?(status|state)(code|text)?"
        "|(auftrags|fertigungs)?(status|zustand)|etat|statut|estado|estatus|stato|situacao|situacion|stav|tila"
        "|allapot|durum|stan|статус|状态",
    )
    FINISHED = Kind(
        "finished jobs",
        headers=f"(is)?complete|(is|date)?(completed|done|finished|closed|cancell?ed|shipped|erledigt|fertig|abgeschlossen"
        f"|storniert|terminee?|annulee?|terminado|completado|cancelado|completato|concluido){_WHEN}"
        f"|actual(finish|end|completion){_WHEN}|istende",
    )
    STARTED = Kind(
        "running jobs",
        headers=f"(is|date)?(started|running|inprogress|begonnen|gestartet|actualstart){_WHEN}",
    )
    HELD = Kind("jobs on hold", headers="(is)?((on)?hold|blocked|gesperrt|bloquee?|bloqueado)(reason)?")
    RELEASE = Kind(
        "release dates",
        headers="r[ijk]?|(raw)?(materials?)?(r|rel|releases?|released|ready|arrivals?|arrives|available"
        "|availability(?=.)|earliest(start)?|(start)?notbefore|startafter)(dates?|times?|datetime|at|on|from)?"
        "|freigabe(termin|datum|zeit)?|ankunft(szeit)?|fruhesterstart(termin)?|verfugbarab",
        hints=r"releas|(?<!al)(?<!make)(?<!make )ready|arriv|earliest ?start|not ?before"
        r"|(?<!machine )(?<!resource )(?<!operator )(?<!equipment )(?<!line )availab",
        constrains=True,
    )
    MACHINE = Kind(
        "machines",
        headers=f"(assigned)?{_MACHINE}(ids?|names?|no|nr|number|code|assigned)?|productionline|arbeitsplatz"
        f"|(compatible|eligible|allowed|possible|capable|permitted|qualified|suitable|candidate){_MACHINE}s?"
        f"(ids?|names?)?|{_MACHINE}s?(options|list|choices?|allowed|eligibility)",
        constrains=True,
    )
    MACHINE_COUNT = Kind(
        "a number of machines", headers="(n|num|number|no|nb)?machines|machinecount", constrains=True
    )
    STAGE = Kind(
        "times on one of several machines",
        headers=r"(processing|proc|p)?(time)?(on)?(m|machine|stage|op|operation)(\d+|[a-e])(time)?|p\d+",
        constrains=True,
    )
    STEP = Kind(
        "steps",
        headers="(routing|route|process)?(step|op|oper|operation|seq|sequence|stage)(seq|sequence|no|nr|num"
        "|number|id|code|name|index|idx)?|vorgang(snummer|snr)?|arbeitsgang|avo|etape|operacion|operazione|fase|paso",
    )
    NEXT_STEP = Kind("next steps", headers=f"(current|next|aktueller|nachster){_STEP}{_NUMBERED}")
    DONE_STEP = Kind(
        "finished steps",
        headers=f"last(completed|finished|done){_STEP}{_NUMBERED}|last{_STEP}(completed|finished|done)",
    )
    AFTER = Kind(
        "predecessors",
        headers=f"((immediate)?predecessors?|preds?|prerequisites?)({_STEP}s?)?(ids?)?|precedences?|dependson"
        "|dependenc(y|ies)|vorganger|after",
        hints=r"preceden|predecess|prerequisite|\bblocked by|\bwait(s|ing) (on|for)",
        constrains=True,
    )
    SUCCESSOR = Kind("successors", hints="successor|nachfolger", constrains=True)
    TYPE = Kind("types", hints=r"(set ?up|change ?over) ?(type|family|group|class|code|key)")
    SETUP = Kind(
        "setup times",
        headers="(setups?|changeover|makeready)(times?|duration)?|(um)?rust(zeit|en)|(tempsde)?reglage|insteltijd"
        "|(tiempode)?preparacion|(tempodi)?attrezzaggio|tempodesetup",
        hints=r"\bset ?up|change ?over|make ?ready|\b(um)?rust",
        constrains=True,
    )
    TOOL = Kind(
        "tools",
        headers="(tool(ing)?|mou?ld|die|fixture|jig|werkzeug|outil(lage)?|moule|molde|herramienta|stampo|matrijs)"
        "s?(ids?|no|nr|number|nummer|code|name|required)?",
        constrains=True,
    )
    CALENDAR = Kind(
        "hours or downtime",
        hints=r"down ?time|maintenance|breakdown|outage|holiday|overtime|^calendars?$|(working|opening) hours"
        r"|stillstand|wartung|feiertag|mantenimiento|manutenzione",
        constrains=True,
    )
    WAIT = Kind(
        "waits",
        headers="(wait|lag)(time)?after|(move|transfer|transport)time|liegezeit|transportzeit",
        hints=r"\b(dry(ing)?|cur(e|ing)|cool(ing|down)?|wait|lag|queue time)\b"
        r"|\b(clean(ing|up|down)?|tear ?down|wash ?up)\b",
    )
    PEOPLE = Kind(
        "people or crews",
        hints=r"^(?!sales|account|contact|customer|project|order|buy)(assigned( to)?|who|groups?|(\w+ )?"
        r"(assignee|crew|team|owner|operator|worker|technician|employee|person|staff|engineer|developer"
        r"|mechanic|responsible|mitarbeiter|bearbeiter|equipe|equipo|responsable|operario|operateur"
        r"|operatore|technicien|techniker|tecnico|monteur|medewerker|pracownik)s?)"
        r"( (id|name|no|nr|number|code|member|assigned))?$",
        constrains=True,
    )
    UNIT = Kind("units of time", headers="(time|duration)?(unit|uom|einheit|unite|unidad)")
    LIST = Kind("several job lists", headers="(instance|list)(id|no|nr|number)?")

    @property
    def holds(self) -> str:
        return self.value.holds

    @property
    def option(self) -> str:
        """The option that names its column, if there is one."""
        return f"{self.name.lower()}_column"
