import pytest

from tests.actors import ok, refused


def test_every_descriptive_field_can_be_set_and_cleared(owner, product):
    values = {
        "product_name": "A",
        "brand": "B",
        "manufacturer": "C",
        "description": "D",
        "country_of_origin": "FR",
    }
    values |= {"image_url": "https://example.com/a.png", "net_content": "1 l", "gpc_brick_code": "10000161"}
    for number, name in enumerate(["length", "width", "height", "depth", "gross_weight", "net_weight"], 1):
        values |= {name: number + 0.5, f"{name}_uom": "GRM" if "weight" in name else "CMT"}
    assert ok(owner.patch(product, values)).items() >= values.items()
    cleared = ok(owner.patch(product, dict.fromkeys(values)))
    assert not any(cleared[name] for name in [*values, "net_content_value", "field_confidence"])


def test_family_and_segment_follow_from_the_class(owner, product):
    def codes(body):
        changed = ok(owner.patch(product, body))
        return [changed[f"gpc_{level}_code"] for level in ("class", "family", "segment")]

    assert codes({"gpc_class_code": "50182100"}) == ["50182100", "50180000", "50000000"]
    assert codes(ok(owner.get(product)) | {"gpc_class_code": "53131100"}) == [
        "53131100",
        "53130000",
        "53000000",
    ]
    refused(owner.patch(product, {"gpc_family_code": "50180000"}), 422, "gpc_family_code")
    assert codes({"gpc_class_code": ""}) == ["", "", ""]


def test_net_content_is_parsed_unless_the_owner_states_the_amount(owner, product):
    def amount(body):
        changed = ok(owner.patch(product, body))
        return changed["net_content_value"], changed["net_content_uom"]

    assert amount({"net_content": "12 x 330ml"}) == (3960, "MLT")
    assert amount(ok(owner.get(product)) | {"net_content": "2,5 kg"}) == (2.5, "KGM")
    assert amount({"net_content": "a handful"}) == (None, None)
    assert (
        amount({"net_content_value": 40, "net_content_uom": "GRM"}) == amount({"brand": "B"}) == (40, "GRM")
    )
    assert amount({"net_content": "6 pcs"}) == (6, "EA")


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"length": 5}, "length_uom"),
        ({"length_uom": "CMT"}, "length"),
        ({"length": 5, "length_uom": "GRM"}, "length_uom"),
        ({"net_weight": -1, "net_weight_uom": "GRM"}, "net_weight"),
        ({"image_url": "javascript:alert(1)"}, "image_url"),
        ({"gpc_brick_code": "123"}, "gpc_brick_code"),
    ],
)
def test_a_bad_value_is_named_and_changes_nothing(owner, product, body, field):
    refused(owner.patch(product, {"product_name": "Changed", **body}), 422, field)
    assert ok(owner.get(product))["product_name"] == "Oat biscuits"


def test_metadata_merges_and_only_the_owner_reads_it(owner, outsider, product):
    owner.patch(product, {"metadata": {"a": "1", "b": "2"}})
    assert ok(owner.patch(product, {"metadata": {"a": "", "c": "3"}}))["metadata"] == {"b": "2", "c": "3"}
    assert ok(owner.patch(product, {}))["metadata"] == {"b": "2", "c": "3"}
    assert ok(outsider.get(product))["metadata"] == {}
    assert ok(owner.patch(product, {"metadata": None}))["metadata"] == {}


def test_only_the_owners_manager_or_editor_changes_it(owner, outsider, product):
    refused(outsider.patch(product, {"brand": "Mine"}), 403)
    refused(owner.key("readonly").patch(product, {"brand": "Mine"}), 403)
    assert ok(owner.key("editor").patch(product, {"brand": "Ours"}))["brand"] == "Ours"
