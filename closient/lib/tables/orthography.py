"""How badly a text is spelt, by its accents and signs alone. The wrong code page spells badly."""

import re
from collections import Counter

# The accented letters of each language: French, German, Spanish, Portuguese, Italian, the Nordic ones, Dutch.
WESTERN = ("àâçèéêëîïôùûüœ", "äöüßé", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòóù", "åäöé", "åæøé", "éëèïóöü")
CATALAN, ICELANDIC, ESTONIAN, TURKISH = "àçèéíïòóúü", "áæðéíóöúýþ", "äöõüšž", "çğıİöşüâî"
POLISH, CZECH, SLOVAK = "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž"
HUNGARIAN, ROMANIAN, CROATIAN = "áéíóöőúüű", "ăâîşţ", "čćđšž"
LITHUANIAN, LATVIAN = "ąčęėįšųūž", "āčēģīķļņšūž"

# What each counts for when it is misplaced. A letter counts 1.
_SIGN_WEIGHT, _CAPITAL_WEIGHT = 2, 3

_LETTER = r"[^\W\d_ºªµ¹²³¼½¾ˆˇ]"
_ACCENTED = re.compile(rf"(?![a-zA-Z]){_LETTER}")
_WORD = re.compile(rf"{_LETTER}+")
# No language of that letter spells so.
_MISSPELT = re.compile(
    r"(?<=[aeo])è|è[aeiouy]|(?<=[aeiouy])[æø]|[æø][aiouáí]|ñ(?![aeiouáéíóú])|áe|(?<=ei|ie)á|ß(?<!\wß)|ÿ"
    r"|(?<![aeiouyáéěíůąęāēīū])č(?![aeiouáéěíůrlnktąęėųāēīūš])|[ĺŕ]|(?<=[^\Waeiouyáí])ň(?![auoá])|\b[ðńň]"
    r"|ś[aeouy]|ă[oe]|ęm|(?<=\w)į(?=\w)|(?<=o)ű|\bů|(?<=[aeiou])ě"
)
# Nor does any of WESTERN, though Catalan, Estonian or Turkish may.
_NOT_WESTERN = re.compile(
    r"\bè\w|(?<=[iu])è\b|(?<!d)û\b|è(?![^\Waeioukj]{1,2}e|s?\b)|â(?![bcfghlmnpt])|ï[au]|æe(?![nr])|[àìòù]\w|(?<![dlrs])ì|(?<![bgiorstfn])ù"
    r"|ã(?![oe]|s?\b)|(?<!ç)(?<!\b[lrfs])(?<!\brom)(?<!el|nh|em|rm)ã\b|õ(?!e)|ç(?![aouãõáóúâ])"
    r"|(?<=i)ê(?!n[ci])|ê(?=[bdgkz]|s[^\Ws]|c[^h]|p[^e])|(?<=.[jk]|ic|ut)ê\b|û(?![trlcmn]|\b)|î(?![tlncm])|\bî(?!les?\b)"
    r"|(?<![aeiouy])[ëï]|œ(?!u|il)|(?<![srjnm])øe|[^\0-\x7f]{3}|(?<=[^\Wrsjdmn])ø\b|(?<=an)ø\b"
)
# Over the letters of `_case`.
_MISPLACED_CAPITAL = re.compile(r"(?<=[al])L|(?<=[AL])L(?=[al])|^l(?=[AL])|(?<=[AL])l(?=[AL])")
_SIGN = re.compile(rf"(?!{_LETTER})[^\0-\x7f]")
_PLACES = (
    # Signs that close a word, open one or stand apart.
    rf"[’´‘“”»«®™©°ºª†‡•](?!{_LETTER})|(?<=[a-z])[®™](?=[A-Z])",
    rf"(?<!{_LETTER})(?:[’´‘“«•]|[¿¡](?=[A-Z]|.*[?!])|[¼½¾](?!\w{{4}})|[„”»](?=.*[“”«\"]))",
    rf"(?<!{_LETTER})[€£¥¢§±×·‰¹²³÷–—](?!{_LETTER})",
    # Units.
    r"µ(?=[gml]\b)|(?<=m)[²³]|[°ºª](?=[CF]\b)",
    # Apostrophes: Kellogg's, O'Hara, rock'n'roll, and then d'olive and dell'uva.
    r"[’´](?=(?i:[stdm]|re|ll|ve|em)\b|[A-Z]|n[’´])",
    r"(?i:(?<=\b\w)|(?<=qu|ll|un|rd|nt))[’´](?=[aeiouyhàâéèêîïôœ])",
    # Dashes between figures or whole words, and dots.
    r"(?<=\w)[–—×](?=[A-Z\d])|(?<=\d)[–—×]|(?<=\w{3})[–—](?=\w{3}|(?:an|i[nst]|[nst]o|or)\b|a )",
    rf"(?<! )…(?!{_LETTER})|(?<=[a-z])…|…(?![ \w])",
    # The space that does not break, unless it cuts a word: DOS has its á there.
    r"(?<!\b[b-df-hj-np-tv-z])\xa0(?![lmnr][b-dfgj-np-tv]|ss|ct|[lns]\b|[lst]i[cd][oa])|(?<=\d)\xa0|\xad",
)
_WELL_PLACED = re.compile("|".join(_PLACES))


def faults(text: str, alphabet: str = "") -> int:
    """As one language, or by default as any mix of Western words."""
    total = _SIGN_WEIGHT * sum(not _WELL_PLACED.match(text, sign.start()) for sign in _SIGN.finditer(text))
    # Open Food Facts writes this sign for a comma, so it is only half a fault.
    total -= text.count("‚ ")
    for word, count in Counter(_WORD.findall(text)).items():
        if not word.isascii():
            total += count * _word_faults(word, alphabet)
    return total


def _word_faults(word: str, alphabet: str) -> int:
    small = word.replace("İ", "i" if "İ" in alphabet else "ı").lower()
    accents = _ACCENTED.findall(small)
    alphabets = [alphabet] if alphabet else WESTERN
    foreign = min(sum(letter not in known for letter in accents) for known in alphabets)
    odd = len(_MISSPELT.findall(small)) + (0 if alphabet else len(_NOT_WESTERN.findall(small)))
    return foreign + odd + _CAPITAL_WEIGHT * len(_MISPLACED_CAPITAL.findall("".join(map(_case, word))))


def _case(letter: str) -> str:
    """A and a are plain letters, and L and l accented ones. Careless capitals keep ß, ü and such."""
    kind = "a" if letter.isascii() else "s" if letter in "ßäöüñé" else "l"
    return kind.upper() if letter.isupper() else kind
