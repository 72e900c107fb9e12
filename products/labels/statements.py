"""The set phrases around a list of ingredients: lead-ins, warnings and advice. All match folded text."""

import re
from enum import Enum, auto


class Mode(Enum):
    """What the items that follow are."""

    INGREDIENTS = auto()
    CONTAINS = auto()
    MAY_CONTAIN = auto()
    PROSE = auto()


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source.replace(" ", r"\s{1,60}+"))


_SHARE = r"(?:\d{1,2}(?:[.,]\d{1,2})?|[.]\d|one|two|\d/\d{1,2} of \d)\s?(?:%|percent)"
_OPENERS = {
    Mode.MAY_CONTAIN: (
        r"(?:may|might|can|could) (?:also |occasionally )?(?:contain|include)s?"
        r"|(?:contains? )?(?:possible )?traces?\b"
        r"|(?:made|produced|manufactured|processed|packed|packaged|prepared|baked) (?:in|on|with|using) "
        r"(?:\w{1,12} ){0,3}(?:facilit(?:y|ies)|factory|plant|equipment|lines?|bakery|kitchen"
        r"|premises|environment)"
        r"|not suitable for|peu(?:t|vent) (?:\w{1,15} )?contenir|(?:contient des )?traces?|presence possible"
        r"|(?:fabriquee?|elaboree?|conditionnee?|produit|preparee?)s? dans une? (?:atelier"
        r"|usine|etablissement)"
        r"|kann|konnen|(?:enthalt )?spuren|hergestellt in einem betrieb|pueden? contener|(?:contiene )?trazas"
        r"|podem? conter|(?:contem )?(?:vestigios|tracos)"
        r"|(?:elaborado|fabricado|produzido|envasado|procesado) (?:en|em|numa) (?:\w{2,4} )?"
        r"(?:planta|fabrica|linea|linha|instalac\w{2,6}|equip\w{1,8})"
    ),
    Mode.PROSE: (
        r"contains? no|(?:does|do) not contain|free from|ne contient (?:pas|aucune?)"
        r"|enthalt keine?n?|frei von"
        r"|(?:does|do) not (?:process|handle|use)"
        r"|no contiene|nao contem|for allergens|store (?:in|at)|keep (?:refrigerated|frozen|in)|best before"
        r"|a conserver|a consommer|mindestens haltbar|conservar en|conservar em|consumir pref\w{1,15}"
        r"|suitable for|^[\w\s]{0,30}chocolate (?:\w{1,9} )?contains? (?:cocoa|milk) solids"
        r"|distributed by|manufactured by|nutrition facts|valeurs nutritionnelles"
    ),
    Mode.INGREDIENTS: (
        rf"(?:(?:contains?|with|containing) )?(?:(?:less|not more|no more) than {_SHARE}|{_SHARE} or less)"
        r"(?: of\b)?(?: each(?: of)?)?(?: the following)?(?: ingredients)?"
        rf"|(?:contient |contiene |contem )?(?:moins de|menos de|menos del|weniger als) {_SHARE}(?: de\b)?"
        r"|contains? one or more of(?: the following)?"
        rf"|contains? {_SHARE}(?: of\b)?"
        r"|^\W{0,80}(?:(?:other|active|inactive) )?(?:ingredient[es]{0,2}|zutaten|composition)(?=\W{0,80}$)"
        r"|^\W{0,80}(?:ingredient[es]{1,2}|zutaten|made (?:from|with))|(?<=\s)(?:ingredientes"
        r"|zutaten)(?=\s{0,9}$)"
    ),
    Mode.CONTAINS: (
        r"contains?|contient|contiennent|enthae?lt|contienen?|contem"
        r"|allerg(?:y|ens?|enes?|enos|icos)(?: (?:advice|information|info|warning|statement))?"
    ),
}
OPENER = _pattern(
    "(?:^|\\b)(?:"
    + "|".join(f"(?P<{mode.name}>{source})" for mode, source in _OPENERS.items())
    + ")(?![a-z])"
)
# A cheap test that spares most phrases the long pattern.
MAYBE_OPENER = re.compile(
    r"cont|trac|traz|spuren|k[ao]nn|enth|allerg|ingred|not|zutat|compos|made|%|percent"
    r"|suitable|possible|includ|from"
    r"|vestig|frei|store|keep|before|cons[eou]|haltbar|nutrition| (?:in|on|with|using|by|dans|en|em|numa)\b"
)
SUBJECT = _pattern(
    r"\W*+(?:(?:this|the|ce|das|dieses|este|el|o) )?(?:products?|produi?k?t|producto|produto|it|and)?\W*"
)
WARNING_LEAD = _pattern(
    r"(?:(?:that|which|where|also|handles?|handling|process(?:es|ing)?|uses?|using"
    r"|packages|manufactures|produces"
    r"|shared|with|as|products?|containing|contains?|traces?|amounts?|of|other|possible"
    r"|eventuelles?|des?|du|autres"
    r"|qui|utilis\w{1,4}|egalement|aussi|spuren|von|auch|anderen?|trazas|que|tambien"
    r"|procesa|otros|vestigios|tracos"
    r"|outros)(?: |$)|d')*+"
)
WARNING_TAIL = _pattern(r"\s(?:enthalten|ingredients?|products?|allergy sufferers|are (?:also )?\w+)$")
CLAIM = re.compile(
    r"(?:no|without|sans|ohne|sin|sem) .*|\w+ free|\w+frei|nothing else|min|max|minimum|mindestens|minimo"
    r"|(?:certified )?organic|bio|(?:in )?(?:varying|variable) proportions?"
    r"|en proportions? variables?|in veranderlichen \w+"
    r"|(?:one or more of )?the following|(?:issus? )?de l agriculture biologique"
    r"|aus (?:\w+ )?\w{2,4}logische\w \w+"
)
