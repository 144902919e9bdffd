"""What exports call things. A header or a word only raises a question, which the values then settle.

The patterns for headers are sought anywhere in a header's words: lower case, with single spaces between them.
Those for cells must match a whole cell, written likewise.
"""

import re

# Headers of amounts.
MONEY = re.compile(
    r"cost|amount|\bamt\b|total|spen[dt]|expens|charge|price|\bfees?\b|debit|\bnet\b|gross|\bsum\b|\bvalue\b|"
    r"\bpaid\b|billed|invoiced|kosten|betrag|summe|co[uû]t|montant|importe|[$€£]|\b(usd|eur|gbp)\b"
)
TOTAL = re.compile(r"(?<!sub)(?<!sub )total|\bext(ended|ension)?\b|\bamount\b|\bsum\b|gesamt|\ball\b")
#: A job's cost can be split by what was used, or by the kind of work. The parts of one split add up.
RESOURCE = re.compile(
    r"labou?r|lab ?cost|\bparts?\b|material|mat ?cost|serv ?cost|sublet|outside|supplies|\bmisc|"
    r"in house|commercial|external|\blohn|\bteile\b|main d oeuvre|mano de obra"
)
KIND_OF_WORK = re.compile(
    r"repair|\bpm\b|prevent|correct|scheduled|planned|\bt[iy]res?\b|inspect|breakdown|\bservic(e|ing)\b|bodywork"
)
CREDIT = re.compile(r"credit(?! card| limit|or)|\bcr\b|refund|rebate|recover|reimburs|gutschrift|\bhaben\b")
DEBIT = re.compile(r"debit|\bdr\b|\bsoll\b")
TAX = re.compile(r"\b(tax|vat|gst|hst|mwst|tva|iva)\b")
QUANTITY = re.compile(
    r"\bqty\b|quantity|\bmenge\b|\bpcs\b|"
    r"^(units|anzahl|cantidad)$"
)
#: Amounts that are not what was spent on this row.
NOT_SPENT = re.compile(
    r"estimat|\best\b|budget|quote|forecast|\bplan\b|target|varian|\brate\b|\bper\b|unit (cost|price)|\beach\b|"
    r"average|\bavg\b|cumul|running|balance|\b(ltd|ytd|life|lifetime)\b|to date|purchase|acquisi|replace|book|"
    r"depre[cs]|resale|salvage|limit|cent(er|re)|\b(code|id|no|number|type|account|pct|percent)\b|%|"
    r"^est|stelle|\b(due|next)\b"
)
NOT_ACTUAL = re.compile(
    r"estimat|\best\b|budget|forecast|\bplan\b|target|template|example|"
    r"planung|prognose|presupuesto|summary|pivot|overview|dashboard"
)
#: An amount that is in the owner's own currency, whatever the row's was.
CONVERTED = re.compile(
    r"local|\blc\b|\bbase\b|\bhome\b|reporting|company|converted|\b(usd|eur|gbp|cad|aud|chf)\b|[$€£]"
)

# Headers of other things.
METER = re.compile(
    r"odo|meter|reading|\bsm[ur]\b|mileage|(cumulative|total|current) (miles|km|hours)|(miles|km|hours) now|"
    r"kilometerstand"
)
USE = re.compile(r"miles|mileage|\bkms?\b|kilomet|hours|\bhrs\b|usage|distance")
HOURS = re.compile(r"hours|\bhrs\b")
MODEL_YEAR = re.compile(
    r"model ?(year|yr)|(year|yr) (of )?(model|built|made|manufact)|built|build year|manufact|baujahr"
)
AGE_WHEN_BOUGHT = re.compile(r"\bage\b.*(purchase|acqui|bought)|(purchase|acqui).*\bage\b")
STATUS = re.compile(
    r"status|statut|\bestado\b|\bstate\b|\bstage\b|"
    r"\bstato\b"
)
#: The status of something other than the work.
OTHER_STATUS = re.compile(
    r"asset|vehicle|unit|equip|machine|pay|warrant|bill|invoice|driver|tax|sync|export|"
    r"inspect|test|telemat|gps|insur|regist|licen"
)
CURRENCY = re.compile(
    r"currenc|\bcurr?\b|\bccy\b|crcy|w[aä]h?rung|waers|devise|moneda|"
    r"valuta"
)
SIGN = re.compile(r"\b(dr ?cr|d ?c|s ?h|sign|shkzg)\b|debit|credit")
PAYMENT = re.compile(r"pay|method|terms|tender|card")
#: When or how a row was exported, which differs between two copies of it.
STAMP = re.compile(
    r"export|extract|download|printed|snapshot|\b(as of|run|load|loaded|report|batch|import|etl)\b|source file|"
    r"file ?name|^index$|^unnamed"
)

ORDER_NUMBER = re.compile(r"^(wo|ro|work ?order|order|job|ticket|invoice)( ?(no|nr|num|number|id|card|ref))?$")
UNIT_OF_USE = re.compile(r"^(units?|uom|einheit|unidad|meter (units?|name)|unit of measure)$")
LEFT_SERVICE = re.compile(r"sold|\bsale\b|dispos|retire|deactiv|decommis|scrap|(end|out) of service|written off")
PLANNED = re.compile(r"plan|expect|estimat|target|project|due|schedul|trade|previous")
OLD_SHEET = re.compile(r"\b(old|legacy|previous|prior|earlier)\b|archiv|histor")

# Cells.
IN_USE = re.compile(r"active|in (service|use)|current|operational|running|aktiv|actif|activo|alta")
NOT_YET_SPENT = re.compile(r"estimate|quot(e|ation)|budget|forecast")
DONE = re.compile(
    r"complete[d]?|comp|close[d]?|clsd|done|finish(ed)?|resolved|posted|paid|invoiced|billed|final(i[sz]ed)?|teco|cnf|"
    r"actuals?|settled|archived|history|histedit|ok|approved|active|erledigt|abgeschlossen|termin[ée]|cerrad[oa]|"
    r"(work|job|order) (complete|done)d?|(closed|completed?) .*|chiuso"
)
CANCELLED = re.compile(
    r"cancell?ed( .*)?|cancel|canc?|cncl|cxl|void(ed)?|deleted|rejected|declined|denied|withdrawn|aborted|duplicate|"
    r"storn(o|iert)|annul[ée]e?|anulad[oa]|cancelad[oa]|"
    r"annullat[oa]"
)
NOT_DONE = re.compile(
    r"open|new|pending|draft|planned|scheduled|requested|in ?progress|inprg|on hold|wa[pi].*|estimated?|quoted?|"
    r"budget(ed)?|forecast|plan"
)
GONE = re.compile(
    r"sold|disposed( of)?|disposals?|scrapped|retired|written off|write off|totall?ed|auctioned|decommissioned|"
    r"traded( in)?|salvaged|stolen|destroyed|junked|returned|deleted|verkauft|vendu|vendido|"
    r"baja"
)
IDLE = re.compile(r"inactive|archived|not in use|deactivated")
USED = re.compile(r"used|second ?hand|pre ?owned")
YES = re.compile(r"y(es)?|t(rue)?|x|1")
NO = re.compile(r"no?|f(alse)?|0")
CREDIT_ROW = re.compile(
    r"cr|credit( note| memo)?|refund|gutschrift|"
    r"(vendor|supplier|parts?|warranty|core) credit|(parts? )?return|abono|avoir"
)
DEBIT_ROW = re.compile(r"dr|db|debit|invoice|charge|expense|bill")

#: Units of use, each with what it measures and its size in that measure's first unit.
UNITS = {
    re.compile(r"kms?|kilomet(er|re)s?"): ("distance", 1.0),
    re.compile(r"mi|miles?|meilen|millas"): ("distance", 1.609344),
    re.compile(r"(engine |operating |run )?(h|hrs?|hours?)( meter)?"): ("time", 1.0),
    re.compile(r"cycles?|starts"): ("cycles", 1.0),
    re.compile(r"l|lit(er|re)s?|gal(lons?)?|kwh"): ("fuel", 1.0),
}
#: Signs and codes that name one currency, each under its usual spelling.
SAME_CURRENCY = {
    "US$": "$",
    "USD": "$",
    "EUR": "€",
    "GBP": "£",
    "JPY": "¥",
    "INR": "₹",
    "zł": "PLN",
    "Kč": "CZK",
    "Ft": "HUF",
}
CURRENCY_CODES = [
    "USD",
    "EUR",
    "GBP",
    "CAD",
    "AUD",
    "NZD",
    "CHF",
    "JPY",
    "INR",
    "SEK",
    "NOK",
    "DKK",
    "PLN",
    "ZAR",
    "CZK",
    "HUF",
    "RON",
    "BGN",
    "TRY",
    "CNY",
    "RMB",
    "HKD",
    "SGD",
    "KRW",
    "MXN",
    "BRL",
    "ARS",
    "CLP",
    "COP",
    "AED",
    "SAR",
    "ILS",
    "EGP",
    "NGN",
    "KES",
    "THB",
    "MYR",
    "IDR",
    "PHP",
    "VND",
    "TWD",
    "UAH",
    "RUB",
    "ISK",
]

#: By our column: words that speak for a header, the strongest first, and words that speak against it.
_TIME_OF_WORK = (
    "complet|finish|clos|\\bdone",
    "transact|post|work|repair|service|invoice|order|job|read",
    "date|\\bday|datum|fecha",
)
_NOT_TIME_OF_WORK = "purchas|acqui|in ?service|\\bdue\\b|next|last|export|print|model|warrant|retire|dispos"
HINTS: dict[str, tuple[tuple[str, ...], str]] = {
    "asset_id": (
        (r"(asset|equip|vehicle|veh|unit|machine|fleet|truck|plant).*(id|no|nr|num|tag|code|name|ref)",
         r"asset|equip|vehicle|\bunit|machine|fleet|\btag\b|(fahrzeug|v[eé]h[ií]cul[eo])( ?(nr|no|id))?$",
         r"\b(id|vin|plate|registration|serial)\b"),
        r"type|class|categ|desc|cost|price|dept|order|replace|status|year|date",
    ),
    "asset_class": (
        (r"class", r"type|categ|group|body|style|kind|family|art$|\btip?o\b", r"desc", r"model"),
        r"fuel|engine|drive|transmis|own|status|colou?r|dept|depart|meter|replace|year|acqui|work|order|sale",
    ),
    "in_service_date": (
        (r"in ?service|commission|install|deliver|zulassung|inbetrieb",
         r"purchas|acqui|bought|start|regist", r"date", r"year|built"),
        r"retire|dispos|sold|sale|replace|last|next|warrant|expir",
    ),
    "purchase_cost": (
        (r"(purchas|acqui|original|capital|service|new).*(cost|price|value|amount)", r"price|cost|preis|prix|precio"),
        r"replace|maint|repair|sale|book|depre|fuel|\bper\b",
    ),
    "date": (_TIME_OF_WORK, _NOT_TIME_OF_WORK),
    "cost": ((TOTAL.pattern, r"maint|upkeep|o m\b", MONEY.pattern), NOT_SPENT.pattern),
    "usage": ((USE.pattern,), f"{METER.pattern}|\\bper\\b|labou?r|down"),
    "meter": ((METER.pattern,), r"type|unit|date"),
    "value": (
        (r"sale|sold|proceeds|resale|salvage|auction|market", r"value|valuation", r"price|amount"),
        r"purchas|replace|date",
    ),
    "age_years": ((r"\bage\b", r"life|years"), r"entry|max"),
    "failed": ((r"fail|event|broke",), r"cost|date|age"),
    "running_cost": ((r"running|operat|maint|upkeep", r"cost"), r"replace|purchas"),
    "salvage_value": ((r"salvage|resale|residual", r"value"), r"purchas"),
}  # fmt: skip
