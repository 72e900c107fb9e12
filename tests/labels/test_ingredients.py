import pytest
from hypothesis import given
from hypothesis import strategies as st

from products.labels import MAX_INGREDIENTS_LENGTH, parse_ingredients
from products.labels.ingredients import MAX_DEPTH

OUTLINES = {
    "INGREDIENTS: SUGAR, BAR 12% (COCOA [RAW], MILK), AND SALT.": "SUGAR|BAR=12<COCOA<RAW>|MILK>|SALT",
    "Flour, contains 2% or less of: salt, yeast": "Flour|salt|yeast",
    "Flour, contains less than 2% of the following: salt and yeast": "Flour|salt|yeast",
    "Ingrédients : lait 3,5 %, émulsifiant : E322, sel et poivre": "lait=3.5|émulsifiant<E322>|sel|poivre",
    "Zutaten: 20% Äpfel, Öl (Raps, Palm), Salz (0,5%)": "Äpfel=20|Öl<Raps|Palm>|Salz=0.5",
    "Ingredientes: agua; azúcar (10 %), aceite y sal": "agua|azúcar=10|aceite|sal",
    "água, açúcar e sal, vitamina E, E330,E331": "água|açúcar|sal|vitamina E|E330|E331",
    "natural and artificial flavors": "natural and artificial flavors",
    "mono- and diglycerides, whey (from milk)": "mono- and diglycerides|whey<milk>",
    "vinegar and salt, blue no. 2, E500(ii)": "vinegar|salt|blue no. 2|E500",
    'sugar, <span class="allergen">milk</span>, _egg_': "sugar|milk|egg",
    "sauce (water, salt, rice": "sauce|water|salt|rice",
    "oil (contains one or more of the following: soy, corn)": "oil<soy|corn>",
    "Rice. Made in a facility that does not process nuts.": "Rice",
    "water), salt": "water|salt",
    "oil, (palm, coconut), salt": "oil<palm|coconut>|salt",
    "flour contains gluten (iron), salt": "flour|gluten<iron>|salt",
    "water\nsugar\nsalt": "water|sugar|salt",
    "İ😀 salt, cafe\u0301. Store in a cool, dry place.": "İ😀 salt|cafe\u0301",
    " .,() ": "",
}
SYNONYMS = {
    "Sugar": "SUGAR|sucre|Zucker|azúcar|açúcar|organic sugar",
    "Lecithin": "E322|e-322|lécithines|lecitina|emulsifier lecithin",
    "Citric acid": "E 330|citric acid|acide citrique|Citronensäure|ÁCIDO CÍTRICO",
    "Tomato": "tomatoes|tomates|Tomaten",
    "Wheat flour": "wheatflour|farine de blé|_Weizen_mehl|Weizenmehl|harina de trigo|farinha de trigo",
    "Sunflower oil": "sunflower oil|huile de tournesol|Sonnenblumenöl|aceite de girasol|óleo de girassol",
    "Whole milk powder": "lait entier en poudre|Voll<b>milch</b>pulver|leche entera en polvo",
    "Allura red": "FD&C Red #40|red 40|E129",
    "Moon dust": "MOON DUST|Moon  Düst",
}
PIECES = [
    *"()[],;:.% \n_5é",
    "milk",
    " and ",
    "may contain ",
    "contains ",
    "<b>",
    "no ",
    "salt",
    "\0",
    "\ud800",
]


def outline(text, spans, parent=None):
    parts = []
    for number, span in enumerate(spans):
        if span.parent == parent:
            share = "" if span.percentage is None else f"={span.percentage:g}"
            children = outline(text, spans, number)
            parts.append(text[span.start : span.end] + share + (children and f"<{children}>"))
    return "|".join(parts)


def assert_well_formed(text):
    depths, position = [], 0
    for span in parse_ingredients(text):
        assert position <= span.start < span.end <= len(text)
        assert 0 < len(span.substance) <= 200
        assert 0 < len(span.name) <= 200
        assert span.percentage is None or 0 <= span.percentage <= 100
        depths.append(0 if span.parent is None else depths[span.parent] + 1)
        position = span.end
    assert max(depths, default=0) <= MAX_DEPTH


@pytest.mark.parametrize(("text", "expected"), OUTLINES.items())
def test_a_label_is_split(text, expected):
    assert outline(text, parse_ingredients(text)) == expected


@pytest.mark.parametrize(("name", "spellings"), SYNONYMS.items())
def test_synonyms_are_one_substance(name, spellings):
    spans = parse_ingredients(spellings.replace("|", ", "))
    assert [span.name for span in spans] == [name] * len(spellings.split("|"))
    assert len({span.substance for span in spans}) == 1


def test_long_names_that_differ_only_at_the_end_are_two_substances():
    one, other = parse_ingredients(f"{'moon ' * 60}dust, {'moon ' * 60}rock")
    assert one.substance != other.substance


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_gives_ordered_spans_with_parents_first(text):
    assert_well_formed(text)


@given(
    st.lists(st.sampled_from(["sel", "Öl", "whole milk", "E330"]), min_size=1), st.sampled_from([",", " ; "])
)
def test_a_plain_list_comes_back_item_for_item(items, separator):
    text = separator.join(items)
    assert [text[span.start : span.end] for span in parse_ingredients(text)] == items


@pytest.mark.parametrize("piece", ["a(", "a:", "a", "milk and ", "1%", "<a ", "ﷺ"])
def test_the_longest_repetitive_text_is_well_formed(piece):
    assert_well_formed((piece * MAX_INGREDIENTS_LENGTH)[:15_000].ljust(MAX_INGREDIENTS_LENGTH, ")"))
