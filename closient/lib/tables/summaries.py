"""The rows that a report adds to its data: totals, counts, footers, ruled lines and an end mark."""

import re

_LABEL = (
    r"(?i:(?:grand ?|sub[ -]?|sous-|eind|overall |report |page )?tota(?:ls?|ux|le|li|al|lt|les|is)|"
    r"totale? (?:g[ée]n[ée]rale?|geral|complessivo)|(?:total|del|slut)summa|suma (?:końcowa|total)|ogółem|"
    r"(?:gesamt|zwischen|end)?summe|(?:gesamt|teil)?ergebnis|gesamt|insgesamt|anzahl|(?:overall )?result|"
    r"łącznie|razem|(?:genel )?toplam|celkem|összesen|yhteensä|i alt|(?:row|record) count|"
    r"(?:number|no\.?) of \w+|end of (?:report|file|list|data)|итого|合计|合計|합계)"
    # In capitals, a short word may be a serial.
    r"|Sum|Suma|Summa|Count|End|(?i:suma?|summa|count)(?=:)"
)
_THINGS = r"(?i:rows?|records?|lines?|items?|units?|serials?|serial numbers|products?|pcs|count|qty|quantity)"
_COUNT = r"[0-9][0-9,. ]{0,9}"
_SUMMARY = re.compile(
    rf"[-*=( ]{{0,9}}(?:(?:{_LABEL})(?: {_THINGS})?(?: ?:.*|[ =(]{{1,3}}{_COUNT}(?:{_THINGS})?| (?i:for) .*)?"
    rf"|{_COUNT} {_THINGS}(?i: affected| selected| in total| total)?|\S*[0-9]\S* Total)[-*=). ]{{0,9}}"
    r"|(?i:(?:page|seite|p[aá]gina) [0-9]+(?: ?(?:of|von|sur|de|di|van|/) ?[0-9]+)?"
    r"|(?:generated|printed|exported|created) (?:on|by|at)\b.*|required|optional|mandatory)"
    r"|[-=_*]{3,}|```[a-z]*"
)
_BESIDE_FIGURES = {"SUM", "SUMA", "SUMMA", "COUNT", "sum", "count"}
_FIGURE = re.compile(r"[-$€£]? ?[0-9][0-9,. ]*(?: ?[^\W\d]{1,10}|[%€])?")
_MAX_LENGTH = 50
# A count has fewer digits than a GTIN.
_MAX_COUNT_LENGTH = 7


def summary_label(cells: list[str], key: str) -> str:
    """The label that makes this row a summary, if any. `key` is its cell in the identifying column.

    A product or a lot may be called Total, so a label in another column needs a row of mere figures.
    """
    if len(key) <= _MAX_LENGTH and _SUMMARY.fullmatch(key):
        return key
    if key in _BESIDE_FIGURES:
        others = [text for cell in cells if (text := cell.strip()) not in ("", key)]
        return key if others and all(text.isdigit() for text in others) else ""
    if len(key) > _MAX_COUNT_LENGTH or (key and not key[0].isdigit()):
        return ""
    label, *others = [text for cell in cells if (text := cell.strip())]
    is_label = len(label) <= _MAX_LENGTH and _SUMMARY.fullmatch(label)
    return label if is_label and all(_FIGURE.fullmatch(text[:_MAX_LENGTH]) for text in others) else ""
