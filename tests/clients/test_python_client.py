"""A client made by openapi-python-client, with its default settings, against a real server."""

import inspect
import io
import json
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from tests.actors import CITIES
from tests.processes import wait_for
from tests.things import gln, with_check_digit

PREFIX = "9527741"
GTIN, OTHER_GTIN, CASE_GTIN = (with_check_digit(f"0{PREFIX}0000{number}") for number in (1, 2, 3))


@pytest.fixture(scope="module")
def brand(sdk, live):
    return sdk.caller(live.org("Generated Foods", "--prefix", PREFIX)["X-API-Key"])


@pytest.fixture(scope="module")
def retailer(sdk, live):
    return sdk.caller(live.retailer["X-API-Key"])


def wait_until_trusted(brand, gtin):
    wait_for(lambda: brand("get_product", gtin).claim_verification_status == "prefix_matched")


def test_every_operation_is_generated_with_no_warning(generated, sdk):
    assert (generated.run.returncode, generated.run.stderr) == (0, "")
    paths = generated.document["paths"].values()
    assert set(sdk.operations) == {call["operationId"] for path in paths for call in path.values()}


def test_the_client_sends_nothing_that_the_caller_did_not_set(sdk):
    makers = [sdk.operation(name).sync_detailed for name in sdk.operations]
    makers += [getattr(sdk.models, name) for name in sdk.models.__all__]
    preset = [
        f"{maker.__module__}: {name}"
        for maker in makers
        if inspect.isfunction(maker) or hasattr(maker, "to_dict")
        for name, parameter in inspect.signature(maker).parameters.items()
        if parameter.default not in (parameter.empty, sdk.types.UNSET)
    ]
    assert preset == []


def test_the_main_flow(sdk, brand, retailer):
    m = sdk.models
    product = brand("create_product", body=m.NewProduct(gtin=GTIN, product_name="Oat biscuits"))
    assert not brand("unclaim_product", GTIN).is_claimed
    assert brand("claim_product", GTIN).owner_id == product.owner_id
    wait_until_trusted(brand, GTIN)
    assert brand("update_product", GTIN, body=m.ProductChanges(brand="Oaty")).product_name == "Oat biscuits"

    shop = {"gln": gln(771), **CITIES["Vancouver"]}
    key = retailer("create_key", body=m.KeyFields(name="Till 1", role=m.Role.EDITOR, per_minute=200, **shop))
    renamed = retailer("update_key", key.id, body=m.KeyFields(name="Till 2"))
    assert (renamed.name, renamed.role, renamed.per_minute) == ("Till 2", m.Role.EDITOR, 200)
    assert {"gln": renamed.gln, "lat": renamed.lat, "lon": renamed.lon} == shop

    href = "https://brand.invalid/oats"
    link = brand("create_link", GTIN, body=m.NewLink("gs1:pip", href, "About", is_default=True))
    link = brand("update_link", GTIN, link.id, body=m.LinkChanges(title="All about it"))
    assert (link.title, link.href, link.is_default) == ("All about it", href, True)

    serials = m.NewSerials([m.NewSerial(serial, lot="L1") for serial in ("S1", "S2")])
    assert brand("register_serials", GTIN, body=serials).created == 2
    assert b"<svg" in brand("get_label", GTIN, serial="S1").payload.read()
    assert brand("get_label", GTIN, format_=m.GetLabelFormat.PNG).payload.read(4) == b"\x89PNG"
    assert brand("get_label_sheet", GTIN, lot="L1").payload.read(4) == b"%PDF"

    till, earlier = sdk.caller(key.key), datetime.now(UTC) - timedelta(days=3)
    first = till("verify_unit", GTIN, "S1", scanned_at=earlier)
    assert (first.verification_status, first.registration) == ("authentic", sdk.types.UNSET)
    second = retailer("verify_code", code=f"(01){GTIN}(21)S1", **CITIES["Toronto"])
    assert second.anomalies[0].type_ is m.AnomalyType.DUPLICATE_RETAIL_SCAN
    assert brand("verify_unit", GTIN, "S1").registration is m.FullVerificationRegistration.ISSUED

    [case] = brand("list_cases", status=m.CaseStatus.OPEN, gtin=GTIN).data
    kinds = [entry.kind for entry in brand("get_case", case.id).timeline]
    assert kinds == [m.TimelineKind.SALE, m.TimelineKind.SALE, m.TimelineKind.OPENED]
    assert brand("confirm_case", case.id).status is m.CaseStatus.CONFIRMED
    assert brand("reopen_case", case.id).status is m.CaseStatus.OPEN
    assert brand("dismiss_case", case.id, body=m.Dismissed(m.Cause.RETURN)).cause is m.Cause.RETURN
    assert case.id in brand("export_cases")

    recall = brand("create_recall", GTIN, body=m.NewRecall(title="Glass", lots=["L1"]))
    recall = brand("update_recall", recall.id, body=m.RecallChanges(remedy="Return it."))
    assert (recall.title, recall.lots, recall.status) == ("Glass", ["L1"], m.RecallStatus.ONGOING)
    advice = till("check_pack", code=f"(01){GTIN}(21)S2")
    assert (advice.decision, advice.reasons[0].type_) == (m.AdviceDecision.STOP, m.ReasonType.RECALLED)


def test_files_go_up_and_come_down(sdk, brand):
    m = sdk.models

    def upload(**options):
        file = sdk.types.File(io.BytesIO(f"gtin,name\n{OTHER_GTIN},Rye\n".encode()), "products.csv")
        return brand("import_products", body=m.ImportProductsMultiPartBodyParams(file, **options))

    assert upload(dry_run=True).dry_run
    assert OTHER_GTIN not in brand("export_products")
    assert upload().created == 1
    assert OTHER_GTIN in brand("export_products")
    brand("attach_certificate", OTHER_GTIN, body=m.NewCertificate(code="MSC"))
    assert [found.code for found in brand("list_product_certifications", OTHER_GTIN)] == ["MSC"]


def test_epcis_is_captured_as_json_or_as_a_file_and_its_case_is_scanned(sdk, brand, retailer):
    m = sdk.models
    brand("create_product", body=m.NewProduct(gtin=CASE_GTIN))
    wait_until_trusted(brand, CASE_GTIN)
    case, unit = (f"https://id.gs1.org/01/{CASE_GTIN}/21/{serial}" for serial in ("CASE", "UNIT"))
    when = {"eventTime": "2026-01-05T10:00:00Z", "eventTimeZoneOffset": "+00:00"}
    packing = {"type": "AggregationEvent", "action": "ADD", "parentID": case, "childEPCs": [unit], **when}
    document = {"type": "EPCISDocument", "schemaVersion": "2.0", "epcisBody": {"eventList": [packing]}}
    file = sdk.types.File(io.BytesIO(json.dumps(document).encode()))
    for body in (m.CaptureDocumentJsonBody.from_dict(document), file):
        job_id = brand("capture_document", body=body).capture_id
        wait_for(lambda job_id=job_id: not brand("get_capture", job_id).running)
        job = brand("get_capture", job_id)
        assert (job.success, job.events.total) == (True, 1)

    arrival = {"kind": m.ScanBatchScansItemKind.RECEIVING, "gln": gln(772)}
    scans = [m.ScanBatchScansItem(code=code, **arrival) for code in (case, unit, "nonsense")]
    of_case, of_unit, refused = retailer("record_scans", body=m.ScanBatch(scans)).results
    assert (type(of_case), of_case.units, type(of_unit)) == (m.CaseScan, 1, m.FullVerification)
    assert refused.error is m.ScanErrorCode.INVALID_CODE


def test_a_refusal_is_typed(sdk):
    with sdk.client("wrong") as client:
        problem = sdk.operation("whoami").sync(client=client)
    assert problem.error_code is sdk.models.ErrorCode.UNAUTHORIZED


def test_values_from_a_later_release_are_read_as_text(sdk):
    def answered(operation, status, reply, *path, **query):
        server = httpx.MockTransport(lambda request: httpx.Response(status, json=reply))
        return sdk.operation(operation).sync(*path, client=sdk.client("key", transport=server), **query)

    at, new = "2030-01-01T00:00:00Z", {"type": "new", "description": ""}
    verification = {"verificationStatus": "suspect", "recommendation": "flag_for_review", "verifiedAt": at}
    verification |= {"gtin": GTIN, "serialNumber": "1", "scanHistory": None, "registration": "new"}
    verification |= {"decision": "new", "reasons": [new]}
    verification["anomalies"] = [new | {"priorEvent": None, "reason": "new"}]
    reply = {"decision": "new", "reasons": [new], "gtin": GTIN, "verification": verification}
    advice = answered("check_pack", 200, reply | dict.fromkeys(["lot", "expiry", "serial"]), code=GTIN)
    [anomaly] = advice.verification.anomalies
    read = [advice.decision, advice.reasons[0].type_, advice.verification.registration]
    read += [anomaly.type_, anomaly.reason]
    read.append(answered("check_pack", 422, {"error": "new", "detail": ""}, code=GTIN).error)

    case = {"id": "1", "gtin": GTIN, "serial": None, "opened_at": at, "closed_at": None, "anomalies": [new]}
    case |= {"status": "new", "cause": "new", "types": ["new"]}
    entry = {"at": at, "kind": "new", "actor": "", "note": "", "gln": "", "cause": None, "lat": 1, "lon": 1}
    detail = answered("get_case", 200, case | {"verification_status": None, "timeline": [entry]}, "1")
    read += [detail.status, detail.cause, *detail.types, detail.anomalies[0].type_, detail.timeline[0].kind]
    delivery = sdk.models.CaseDelivery.from_dict({"id": "1", "type": "new", "created_at": at, "data": case})
    assert [*read, delivery.type_] == ["new"] * 12
