"""Words of headers and cells, in the main languages of Europe. They have no accents, spaces or capitals."""

from horda._joblists.table import squash, words_of


class Words:
    """A list of words. In a text, one of six letters or more also counts as a part of a longer word."""

    def __init__(self, text: str) -> None:
        self._words = frozenset(text.split())
        self._stems = [word for word in self._words if len(word) > 5]

    def __contains__(self, text: str) -> bool:
        """Whether the whole text is one of them."""
        return squash(text) in self._words

    def are_in(self, text: str) -> bool:
        """Whether the text has one of them, perhaps in the plural."""
        words = words_of(text)
        singulars = [word.removesuffix("s") for word in words]
        return not self._words.isdisjoint(words + singulars) or any(map("".join(words).count, self._stems))


CUSTOMERS = """
    customer client kunde kunden cliente klant klient zakaznik asiakas kund клиент заказчик 客户
    """
PRODUCTS = """
    product part item article sku produkt artikel teil produit producto articulo prodotto articolo produto
    vyrobek tuote изделие товар 产品
    """
DESCRIPTIONS = """
    description desc descr beschreibung bezeichnung kurztext designation libelle descripcion descrizione
    descricao omschrijving opis popis kuvaus beskrivning описание 描述
    """

GOODS_MADE, DESCRIBING = Words(PRODUCTS), Words(DESCRIPTIONS)
VERSIONS = Words("rev revision version variant alternative routing routingid route routeid")
ROW_LABELS = Words("id name")
HANDED_OUT = Words(f"{CUSTOMERS} {PRODUCTS} {DESCRIPTIONS}")
"""What the shop floor needs to know of a job, besides its quantity."""
FILLERS = Words("name no nr num number nummer code id job order step op operation")
"""These may stand beside them in a header."""

SIZES = Words(
    """
    width height length depth thickness diameter dimension volume gauge mm cm inch breite hohe lange tiefe
    dicke starke durchmesser largeur hauteur longueur epaisseur diametre ancho alto largo espesor diametro
    larghezza altezza lunghezza spessore largura altura comprimento espessura breedte hoogte lengte dikte
    szerokosc dlugosc sirka delka vyska leveys pituus korkeus bredd langd
    """
)
GOODS = Words("size material werkstoff matiere materiale alloy pallet carrier freight parcel packaging")
"""Beside these, as beside sizes, a weight may be a mass."""
MASSES = Words("weight gewicht poids peso w")
UNITS_OF_MASS = Words("kg kgs g lb lbs t ton tons tonne tonnes oz gsm")

_AMOUNTS = """
    price preis prix precio prezzo preco prijs cena hinta cost kosten cout coste costo value wert valeur
    valor valore amount betrag montant importe importo revenue umsatz margin marge margen profit discount
    rabatt remise descuento sconto tax vat mwst tva iva fee charge rate eur usd gbp qty quantity menge count
    pieces pcs units pages sheets copies stock waste scrap yield efficiency utilisation utilization
    """
AMOUNTS = Words(_AMOUNTS)
"""Numbers under a header with one of these are no times."""

FREE_TEXT = Words(
    """
    note comment remark memo instruction info text bemerkung notiz hinweis kommentar remarque commentaire
    nota comentario observacion observaciones observacao opmerking uwagi poznamka huomautus примечание
    """
)
DESCRIPTIVE = Words(
    f"""
    {CUSTOMERS} {PRODUCTS} {DESCRIPTIONS} {_AMOUNTS} account company firma buyer contact email mail phone
    tel telefon fax address adresse street city town ort stadt ville ciudad citta cidade postcode zip plz
    county provinc region territory country land pays pais paese language market segment channel industry
    sector brand marke marque marca supplier vendor lieferant fournisseur proveedor fornitore manufacturer
    sales salesperson rep seller agent manager planner author by verkaufer vertrieb vendeur commercial
    vendedor venditore department dept abteilung division site location warehouse lager entrepot almacen
    magazzino bin shelf rack costcent profitcent kostenstelle project projekt projet proyecto progetto
    contract campaign program programme quote po invoice rechnung facture factura fattura payment paid
    zahlung paiement pago terms incoterm currency wahrung devise moneda valuta net gross netto brutto weight
    gewicht poids peso mass uom unit einheit pallet carton box pack packaging packing verpackung emballage
    embalaje carrier courier freight ship shipping shipment shipto delivery versand livraison envio entrega
    spedizione consegna destination route tracking colour color farbe couleur colore cor kleur kolor barva
    vari farg ral shade material werkstoff matiere materiale materiaal materiaali alloy grade quality steel
    wood fabric paper papier papel carta substrate ink resin finish finishing lamination coating surface
    oberflache finition acabado finitura treatment binding format size grosse taille talla tamano taglia
    shape style design pattern model modell modele modelo variant version rev revision drawing zeichnung
    spec specification tolerance flavour flavor recipe allergen season collection type typ tipo kind art
    class category kategorie categorie categoria family familie famille familia famiglia warengruppe
    productgroup productline range complexity difficulty tag label title subject ref reference code serial
    barcode ean batch lot certificate inspection origin source url link file rgb year month week quarter age
    leadtime slack labour labor temperature area
    """
)
"""Under a header with one of these stands something that describes the job."""
PROPERTIES = Words(
    """
    white black red blue green yellow grey gray brown orange silver gold clear natural weiss schwarz rot
    blau grun gelb grau blanc noir rouge bleu vert blanco negro rojo azul verde bianco nero rosso blu steel
    stainless aluminium aluminum brass copper plastic wood oak glass stahl edelstahl alu acier inox acero
    matt matte gloss satin small medium large xs xl north south east west retail trade wholesale domestic
    export internal repair warranty sample prototype repeat standard custom eur usd gbp
    """
)
"""Labels such as these are no machines, whatever their header is."""
STATIONS = Words(
    """
    machine maschine maquina macchina press presse cell station workcent workarea workshop linie ligne linea
    line production produktion fertigung resource ressource equipment asset printer oven furnace anlage
    """
)
"""These outweigh the last, unless they are a part of one of the next."""
NO_STATIONS = Words("productline orderline linetotal linevalue lineamount lineitem addressline availability")
LINES = Words("line pos position posnr item zeile ligne linea riga regel")
"""Numbers under these count the lines of an order, which need not run in turn."""
LATE_DATES = Words(
    """
    finish end ende fin fine completion ship shipping shipment dispatch despatch versand expedition invoice
    rechnung facture factura payment paid promise promised request requested confirmed collection pickup due
    expiry expires valid bestbefore updated modified changed printed exported tardiness lateness
    """
)
"""A date under a header with one of these holds no job back."""

YES = Words("yes y true x 1 ja j oui si sim tak ano kylla wahr vrai да")
NO = Words("no n false 0 nein non nao nie ne ei nej nee falsch faux нет")

FINISHED = Words(
    """
    complete completed done finished closed cancelled canceled void voided deleted scrapped shipped
    delivered dispatched despatched teco clsd erledigt fertig beendet abgeschlossen storniert geliefert
    termine terminee annule annulee livre livree cloture cloturee terminado terminada completado completada
    finalizado finalizada cancelado cancelada anulado anulada cerrado cerrada entregado concluido concluida
    completato completata terminato finito annullato annullata chiuso gereed voltooid afgerond geannuleerd
    zakonczone anulowane gotowe kesz lezart tamamlandi iptal klar afsluttet ferdig hotovo dokonceno zruseno
    valmis peruttu avslutad makulerad завершен выполнен
    отменен 已完成 已取消
    """
)
RUNNING = Words(
    """
    running inprogress inprocess inproduction started wip onmachine onpress lauft laufend inarbeit
    inbearbeitung begonnen gestartet encours encurso enproceso enprogreso emandamento emproducao incorso
    inlavorazione bezig wtrakcie probiha kesken kaynnissa pagar вработе 进行中
    """
)
HELD = Words(
    """
    hold onhold held blocked paused suspended stopped credithold gesperrt angehalten pausiert bloque bloquee
    suspendu suspendue bloqueado bloqueada suspendido sospeso bloccato geblokkeerd wstrzymane
    """
)
OPEN = Words(
    """
    open new released rel crtd planned scheduled unscheduled ready pending queued inqueue waiting notstarted
    todo backlog confirmed firm firmplanned created approved accepted active ordered received entered booked
    late overdue ontime ontrack atrisk ok offen neu freigegeben geplant angelegt bestatigt ouvert ouverte
    nouveau planifie planifiee confirme confirmee lance afaire abierto abierta nuevo pendiente planificado
    confirmado liberado aberto aberta pendente aperto aperta nuovo pianificato confermato nieuw gepland nowe
    otwarte nyitott acik nova avoin uusi oppen ny planerad новыи открыт
    """
)

PRIORITIES = {
    10: Words("rush urgent urgente critical emergency expedite highest veryhigh eilig dringend"),
    3: Words("high hot express important hoch haute elevee alta alto hoog wysoki vysoka korkea hog"),
    1: Words("normal medium standard regular mittel moyenne normale media normaal normaali"),
    0.5: Words("low lowest niedrig basse faible baja bassa baixa laag niski nizka matala lag"),
}
"""The weights that a question suggests for these words."""

ANY_MACHINE = Words(
    """
    any all either tbd tba unassigned notassigned anymachine allmachines alle beliebig toutes todas
    cualquiera qualquer
    """
)
NO_MACHINE = Words(
    """
    na none nomachine nil unknown tbc other misc manual byhand external outsourced subcontract subcontracted
    subcontractor keine ohne extern fremd aucun aucune ninguna ninguno externo nessuna esterno geen
    """
)
IN_SERVICE = Words("up ok available idle free busy working operational inservice verfugbar disponible")
OUT_OF_SERVICE = Words(
    """
    down broken breakdown maintenance repair offline off outofservice outoforder unavailable inactive retired
    defekt storung wartung panne horsservice averiada guasto
    """
)
RATES = Words("speed efficiency capacity oee factor performance utilisation utilization throughput kapazitat")
"""Under a header with one of these, a table of machines says how quickly they work."""
SHOP_SHEETS = Words(
    """
    machine maschine maquina macchine resource ressource workcent capacity kapazitat calendar kalender
    calendrier calendario shift schicht turno hours routing route operations arbeitsplan gamme tool mould
    mold werkzeug crew absence
    """
)
"""With the headers of columns that constrain the plan, these name the sheets that are a part of the shop."""
