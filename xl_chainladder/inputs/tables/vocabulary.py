"""The headings that are known without a flag, in English, French, German and Spanish.

Each pattern matches the whole of a `plain` heading. Where there are several, the first to match
any column wins.
"""

import re
from typing import Any

from xl_chainladder.inputs.cells.words import fold


def plain(heading: Any) -> str:
    """A heading in lower case, without accents, spaces or signs."""
    return re.sub(r"[\W_]+", "", fold(str(heading)).casefold())


_WHEN = "(?:year|yr|half|halfyear|quarter|qtr|month|period|date|dt)"
_UNIT = "(?:(?:in)?(?:months?|mths?|quarters?|qtrs?|years?|yrs?|periods?))"
# French and Spanish put the period first, as in "année de survenance"; German puts it last.
_OF = (
    "(?:(?:annee|exercice|semestre|trimestre|mois|periode|date|ano|anio|ejercicio|mes|periodo"
    "|fecha)(?:de|du|d|del|dela|de?l)?)"
)
_GERMAN = "(?:s?(?:jahr|halbjahr|quartal|monat|periode|datum|tag))"

ACCIDENTS = (
    rf"(?:fiscal)?(?:(?:accident|acc|occurrence|incident)(?:fiscal)?{_WHEN}?|(?:loss|injury){_WHEN})"
    r"|a[yqh]|dol|(?:date|year)of(?:loss|accident|occurrence|injury)"
    rf"|{_OF}?(?:surv(?:enance)?|ocurrencia)|{_OF}(?:sinistre|accident|siniestro|accidente)"
    rf"|(?:anfall|schadenanfall|schaden|ereignis|unfall){_GERMAN}"
)
UNDERWRITING = (
    rf"(?:underwriting|uw|policy){_WHEN}|uwy|uy|py|yoa|yearofaccount"
    rf"|{_OF}?(?:souscription|suscripcion)|zeichnung{_GERMAN}"
)
BY_UNDERWRITING = rf".*(?:(?:underwriting|policy){_WHEN}|uwy|years?ofaccount).*"
"""A title or a heading that says so among other words."""
ORIGINS = (
    rf"origin{_WHEN}?|{_OF}?(?:origine|origen)|ursprung{_GERMAN}",
    ACCIDENTS,
    f"{UNDERWRITING}|cohort",
    rf"(?:report|reported|notification){_WHEN}|ry"
    rf"|{_OF}(?:declaration|declaracion|aviso|notificacion)|melde{_GERMAN}",
    "year|quarter|halfyear|fiscalyear|financialyear|fy|annee|exercice|ano|ejercicio",
)
AGES = (
    rf"(?:development|dev)?(?:age|lag|maturity|delay){_UNIT}?|months|delai|retraso"
    r"|edad(?:de)?desarrollo"
)
DEVELOPMENTS = (
    rf"(?:development|dev)(?:{_UNIT}|half|halfyear)?|dy"
    rf"|{_OF}?(?:developpement|deroulement|desarrollo)|(?:abwicklung|entwicklung){_GERMAN}?"
)
VALUATIONS = (
    rf"(?:valuation|evaluation|eval|asof|asat|calendar|snapshot){_WHEN}?|(?:val|cal){_WHEN}|cy"
    r"|(?:development|dev)date|valuedasof"
    rf"|{_OF}?(?:inventaire|arrete|evaluation|valoracion|valuacion|evaluacion)"
    rf"|{_OF}(?:calendaire|calendario|corte|cierre|situation)|(?:exercice|annee|trimestre|mois)comptable"
    rf"|(?:bewertungs|bilanz)?stichtag|(?:bewertung|kalender|bilanz){_GERMAN}"
)
TRANSACTIONS = (
    r"(?:transaction|trans|txn|tx|payment|paid|pay|posting|booking|movement|accounting)(?:date|dt)"
    rf"|(?:transaction|payment){_WHEN}|date(?:of)?(?:paid|payment|transaction)|datecomptable"
    rf"|{_OF}(?:reglement|paiement|operation|mouvement|transaction|pago|movimiento|transaccion)"
    rf"|(?:zahlung|buchung|transaktion){_GERMAN}"
)
AXIS = "|".join(
    (*ORIGINS, AGES, DEVELOPMENTS, VALUATIONS, _OF, f"{_OF}?delaide.*|annees?de.*|treatyyear")
)
"""Words beside a triangle that name one of its sides, and so are no title."""
CLAIMS = (
    r"(?:claim|clm)(?:no|nr|num|nbr|number|id|ref|reference|key)?"
    r"|(?:numero|num|no|nº|n|id|ref)(?:de|du|del)?(?:sinistre|siniestro|dossier|expediente)"
    r"|sinistre|siniestro|schadens?(?:nummer|nr|id)"
)
CURRENCY = (
    r"(?:claim|transaction|payment|local)?(?:currency|ccy|curr?)(?:code|iso)?"
    r"|(?:code)?devise|monnaie|wa?e?hrung|moneda|divisa"
)
EARNED = r".*(?:(?<!un)earned|acquis|verdient|devengad|ganad).*|[gn]?ep"
WRITTEN = r".*(?:written|signed|emis|gebucht|emitid|suscrit).*|[gn]?wp"
LABEL = (
    rf".*(?:(?<!to){_WHEN}|(?<!pa)id|no|number|type|code|lag|status|ref|jahr|datum|nummer|nr)|{AGES}"
    r"|(?:date|annee|exercice|fecha|numero|nombre|anzahl|anode).*"
)
"""A date, an age or a code, and so no column of amounts."""

_PAID = "paid|payment|paye(?!r)|paiement|reglement|regles?$|zahlung|[bg]ezahlt|pagad|pagos?"
_INCURRED = "incur|^charges?(?:$|totale|des?sinistre|sinistre|dossier|cumul)|aufwand|aufwendung"
AMOUNT = (
    rf".*(?:value|amount|amt|reported|loss|claims|cumulative|incremental|{_PAID}|{_INCURRED}"
    r"|montant|valeur|betrag|wert|importe|monto|valor).*"
)
MEASURES = {
    "paid": (rf"(?!.*(?:unpaid|(?<!ac)count|impaye)).*(?:{_PAID}).*",),
    "incurred": (rf"(?!.*count).*(?:{_INCURRED}).*", r"(?!.*count).*reported.*"),
    "premium": (r".*(?:prem|pramie|praemie|beitrag).*|prim[ae]s?(?:$|acq|emi|dev|gan|net|brut).*",),
}
"""The value columns that can be asked for without their headings."""
NOT_CLAIMS = (
    rf"(?!.*(?:claim|loss|{_INCURRED}|premises))(?:{MEASURES['premium'][0]}|[gn][ew]p)"
    r"|(?:earned|written|total|inforce)?"
    r"(?:exposure|exposition|exposicion|payroll|population|member|suminsured|policies)"
    r"(?:s|ship|months|years|units|count|base)?"
)
"""What measures the book, and is not offered as its claims. "Paid to members" is claims."""
NOT_AMOUNTS = r".*(?:(?<!ac)(?<!dis)count|severit|frequenc|average|ratio$).*"
"""What gives way to any amount of claims."""
LESSER = r".*(?:severit|average|ratio$|[au]lae|expense|salvage|subrogation|ceded|increment).*"
"""What gives way to another column of the same measure."""
OUTSTANDING = (
    r"(?!.*(?:count|ibnr|open|average|avg))(?:.*(?:outstanding|casereserve|caseestimate).*"
    r"|(?:case|total|gross|net)?os(?:amount|reserves?|movement|change)?"
    r"|provisions?dossiers?.*|einzel.*(?:reserve|ruckstellung).*|.*pendientes?)"
)
BALANCES = rf"{OUTSTANDING}|.*(?:apayer|suspens).*|(?:.*provisions?)?p?sap|rbns"
"""A title or heading of case reserves."""
RESERVE = (
    r"(?:total|changein|movementin)?(?:reserves?|reservas?|provisions?|ruckstellung(?:en)?)"
    r"(?:amount|movement|change)?"
)
"""In a table of claims, and only there, this can only be a case reserve."""
_NOT_SUMMED = "no[nt]cumul|decumul|nichtkumul|noacumul"
RUNNING_TOTAL = (
    rf"(?!.*(?:{_NOT_SUMMED}))"
    r"(?:cum.*|.*(?:cumulative|runningtotal|todate|kumuliert|cumulee?s?$|acumulad).*|.*[iy]td)"
)
FACTORS = r".*(?:factor|ldf|facteur|faktor|coefficient).*"
DERIVED = rf"{FACTORS}|.*(?:ratio(?!n)|average|percent|cadence|residual|indicator).*"
"""The title of a table that is worked out from a triangle."""
ESTIMATE = r".*(?:estimates?of|ultimate).*"
"""The caption of a published table of incurred claims that does not use the word."""
NOT_PAID = r".*(?:(?<!ac)count|number|nombre|numero|anzahl|outstanding|reserv|ibnr|incur|report).*"
RESULTS = r".*(?:summary|result|ultimate|ibnr).*"
SURE_TOTAL = "total|grandtotal|gesamt|summe|totalgeneral"
TOTAL = f"{SURE_TOTAL}|all|alllines"
INCREMENTAL = rf".*(?:increment|inkrement|{_NOT_SUMMED}).*"
MOVEMENT = r".*(?:increment|inkrement|movement|change|mouvement|variation|anderung|variacion).*"


def says(heading: Any, pattern: str) -> bool:
    return re.fullmatch(pattern, plain(heading)) is not None
