"""The words that notices put around lots, in the page's nine languages. They match text without accents."""

import re


def _any(words: str) -> str:
    """Each is a pattern, with _ for the space between two words. The longest is tried first."""
    patterns = sorted(words.split(), key=len, reverse=True)
    return "(?:{})".format("|".join(patterns).replace("_", r"\s+"))


def _word(pattern: str) -> str:
    return rf"(?<![^\s,;:.(]){pattern}(?![a-z0-9])"


_LOT = _any(
    """lots? lotes? lott[oi] batch(?:es|er)? charges? chargen chargennummern? losnummern? lose? lotnummers?
    batchnummers? partij(?:en)? parti(?:a|e|er|i)? seri[aei]e? satser codes? codigos? codici"""
)
_NUMBER = _any("numbers? numeros? numeri numery? nummern? nummers nos? nr n")
_OF = "(?:de|di|of|du|des|do)"
# `Lot`, `lot no.`, `Batch #:`, `lots n°`, `numéro de lot`.
LABEL = re.compile(
    rf"(?<![^\s,;:.(/])(?:{_NUMBER}[.°]?\s+(?:{_OF}\s+)?)?(?:(?:les?|the|los|os)\s+)?"
    rf"{_LOT}(?:\(s\))?(?:(?:\s*/\s*|\s+){_LOT})?(?:\s*{_NUMBER}(?:\(s\))?)?"
    r"(?:\s*(?:#'?s?|[°:.=]))*(?:(?<=[#°:.=])|(?=\s|$))"
    r"|(?<![^\s,;])(?:n\s?°|no\.|nr\.|#)",
    re.IGNORECASE,
)

_ALL = _any(
    "all every any alle jede tous toutes tout todos todas tutti tutte ogni wszystkie kazda alla samtliga"
)
_OF_ALL = _any(
    """the les los las os as i le de lot batch numbers? numeros? nummern? numery di and et y e und
    en och dates? products? produits? packs? concernes confondus affected are recalled sont"""
)
EVERY_LOT = re.compile(
    rf"(?:{_LOT}\W+)?(?:{_ALL}|l'ensemble\s+des)(?:[\s/]+(?:{_LOT}|{_OF_ALL}))*\W*", re.IGNORECASE
)

STARTING_WITH = re.compile(
    _word(
        _any(
            """(?:(?:that|which)_)?(?:start|begin)(?:s|ing|ning)?_(?:with|by)
            (?:with_(?:the_)?)?prefix(?:e[sd]?)?
            (?:qui_)?(?:commen|debut)[a-z]*_par (?:die_)?beginnend?_m[ie]t die_beginnen_met
            (?:que_)?(?:empiez|comienz|comenz)[a-z]*_(?:por|con) (?:che_)?(?:inizi|cominci)[a-z]*_(?:con|per)
            (?:que_)?(?:comec|inici)[a-z]*_(?:por|com) (?:zaczyn|rozpoczyn)[a-z]*_sie_(?:od|na)
            (?:som_)?borjar_(?:med|pa)"""
        )
    )
    + r"\s*:?",
    re.IGNORECASE,
)

# Single letters are words only in lower case, since a lot may be `12 A 34`.
_AND = _any("and or and/or et ou und oder en of och eller oraz lub (?-i:[yeoi])")
BETWEEN_LOTS = re.compile(rf"[,;&+|\n\t]|\s/|/\s|(?<![^\s,]){_AND}(?!\S)", re.IGNORECASE)

_TO = _any(
    """to through thru up_to until till? au jusqu'(?:a|au) bis hasta al fino_al? ate ao tot tot_en_met t/m do
    (?-i:a)"""
)
_FROM = _any("from du de von vom desde del dal? do van od fran")
_INCLUSIVE = _any("inclusive inclus included incl einschliesslich inclusi compresi")
RANGE = re.compile(
    rf"(?:{_FROM}\s+)?(?P<first>\S+?)(?:\s+{_TO}\s+|\s*(?:\.\.+|->)\s*|\s+-\s*|-\s+)(?P<last>\S+?)"
    rf"(?:\s+\(?{_INCLUSIVE}\)?)?",
    re.IGNORECASE,
)
# `between 10 and 20`, which is no list.
BETWEEN = re.compile(
    _word(_any("between (?:compris_)?entre zwischen tra tussen miedzy mellan"))
    + rf"\s+(\S+)\s+(?:{_AND}|a)\s+",
    re.IGNORECASE,
)

DATE_LABEL = re.compile(
    _word(
        _any(
            """exp(?:iry|ires|iration)?\\.?(?:_dates?)? best_(?:if_used_)?(?:by|before)(?:_(?:end|dates?))?
            (?:use|sell)[-\\s]by(?:_dates?)? dated? bbe?d? dlc ddm dluo mhd tht caducidad scadenza validade
            bast_fore"""
        )
    )
    + r"[\s.:]*",
    re.IGNORECASE,
)

# With one of these, the entry says something that a list of lots cannot hold, or says nothing.
UNSAFE = re.compile(
    _word(
        _any(
            """except excluding exclude[sd] but not other others before after prior earlier later
            above below up
            higher lower onwards? since ending ends? containing contains? see attached list various multiple
            several some unknown none n/a tbd tbc no_(?:lots?|codes?|batch) etc
            sauf hors avant apres anterieurs? suivants? voir cf confere liste divers plusieurs aucun sans
            inconnu non finissant terminant ausser siehe diverse unbekannt keine excepto salvo exceto ver
            varios tranne eccetto vedi vari behalve zie oprocz patrz utom"""
        )
    )
    + r"|(?<![^\s,;])[<>](?==?\s?[a-z]{0,3}[0-9])|\.\.\.\s*[,;]",
    re.IGNORECASE,
)
