from dataclasses import asdict
from itertools import chain, islice
from typing import Any

from django.db.models import Q
from ninja import File, Form, Query, Router, UploadedFile

from closient.lib.tables import ImportReport, UploadParams, upload_options
from closient.lib.web.errors import Invalid
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.pagination import Page, matching
from orgs.auth import KeyedRequest, editor_key
from products.api.schemas import GtinPath
from resolver.decisions.policy import Policy
from resolver.goods.registry import blocks, exemptions, issuing, registries, schemas, uploads
from resolver.models.units import serial_in

router = Router()


@router.get("/products/{gtin}/serial-policy", response=schemas.SerialPolicy)
@Terms(TRUSTED_OWNER)
def get_serial_policy(request: KeyedRequest, gtin: GtinPath) -> Policy:
    return registries.policy_of(registries.find(gtin, request.auth.organization))


@router.put(
    "/products/{gtin}/serial-policy",
    response=schemas.SavedPolicy,
    auth=editor_key,
    summary="Declare the serial policy",
)
@Terms(TRUSTED_OWNER)
def put_serial_policy(request: KeyedRequest, gtin: GtinPath, body: schemas.DeclaredPolicy) -> dict[str, Any]:
    with registries.editing(gtin, request.auth.acting_for(body)) as registry:
        registries.declare(registry, body.rules())
    policy = registries.policy_of(registry)
    return asdict(policy) | {"nonconforming_serials": issuing.count_breaking(registry, policy)}


@router.get("/products/{gtin}/serials", response=Page[schemas.SerialRecord])
@Terms(TRUSTED_OWNER)
def list_serials(
    request: KeyedRequest, gtin: GtinPath, filters: Query[schemas.SerialFilters]
) -> dict[str, Any]:
    rows = blocks.with_blocks(registries.find(gtin, request.auth.organization))
    rows = rows.alias(serial_text=serial_in("key")).filter(matching(filters.q, "serial_text"))
    if filters.lot:
        rows = rows.filter(lot=filters.lot)
    if filters.blocked is not None:
        rows = rows.filter(Q(since__isnull=not filters.blocked))
    return filters.of(rows)


@router.post("/products/{gtin}/serials", response=schemas.Registered, auth=editor_key, exclude_none=True)
@Terms(TRUSTED_OWNER)
def register_serials(request: KeyedRequest, gtin: GtinPath, body: schemas.NewSerials) -> dict[str, Any]:
    """Register up to 10,000 serials, all or none. It is safe to repeat."""
    with registries.editing(
        gtin, request.auth.acting_for(body), [item.serial for item in body.serials]
    ) as registry:
        policy = registries.policy_of(registry)
        for index, item in enumerate(body.serials):
            try:
                issuing.check_format(policy, item.serial)
            except ValueError as error:
                raise Invalid(f"serials.{index}.serial", str(error)) from None
        moved = list(map(str, islice(issuing.moves(registry, body.issued()), schemas.MOST_MOVES_LISTED)))
        return {**issuing.register(registry, body.issued()), "moved": moved or None}


@router.post("/products/{gtin}/serials/import", response=ImportReport, auth=editor_key)
@Terms(TRUSTED_OWNER)
def import_serials(
    request: KeyedRequest,
    gtin: GtinPath,
    file: File[UploadedFile],
    query: Query[UploadParams],
    form: Form[UploadParams],
) -> dict[str, Any]:
    """Register serials from a table of up to 10 MiB and 100,000 rows. The first 1,000 errors are listed.

    `dry_run`, `columns` and `encoding` go in the query or the form.
    """
    options, dry_run = upload_options(request, query, form)
    return uploads.import_upload(file, gtin, request.auth.organization, dry_run, options)


@router.post("/products/{gtin}/serials/generate", response={201: schemas.Minted}, auth=editor_key)
@Terms(TRUSTED_OWNER)
def generate_serials(request: KeyedRequest, gtin: GtinPath, body: schemas.Minting) -> dict[str, Any]:
    """Mint and register random serials that fit the policy."""
    minted: list[str] = []
    with registries.editing(gtin, request.auth.acting_for(body), minted) as registry:
        minted += chain.from_iterable(issuing.generate(registry, body.count, body.lot or "", body.expiry))
    return {"serials": sorted(minted)}


@router.post("/products/{gtin}/serials/block", response=schemas.Blocked, auth=editor_key)
@Terms(TRUSTED_OWNER)
def block_serials(request: KeyedRequest, gtin: GtinPath, body: schemas.Blocking) -> dict[str, int]:
    """Make units suspect. A blocked lot covers its registered serials, and every code that carries it."""
    with blocks.editing(gtin, request.auth.acting_for(body), body.lot, body.serials) as registry:
        if body.lot:
            return {"blocked": blocks.block_lot(registry, body.lot, body.reason)}
        return {"blocked": blocks.block_serials(registry, body.serials or [], body.reason)}


@router.post("/products/{gtin}/serials/unblock", response=schemas.Unblocked, auth=editor_key)
@Terms(TRUSTED_OWNER)
def unblock_serials(request: KeyedRequest, gtin: GtinPath, body: schemas.Unblocking) -> dict[str, int]:
    """Lift the block with that `reason`, or with none every block. A serial's and its lot's go apart."""
    with blocks.editing(gtin, request.auth.acting_for(body), body.lot, body.serials) as registry:
        if body.lot:
            return {"unblocked": blocks.unblock_lot(registry, body.lot, body.reason)}
        return {"unblocked": blocks.unblock_serials(registry, body.serials or [], body.reason)}


@router.post("/products/{gtin}/serials/exempt", response=schemas.Exempted, auth=editor_key)
@Terms(TRUSTED_OWNER)
def exempt_serials(request: KeyedRequest, gtin: GtinPath, body: schemas.SomeSerials) -> dict[str, int]:
    """For a tester or a code in an advert: shoppers' scans alone never flag it. Retailers' scans still do."""
    with registries.editing(gtin, request.auth.acting_for(body), body.serials) as registry:
        return {"exempted": exemptions.exempt(registry, body.serials)}


@router.post("/products/{gtin}/serials/unexempt", response=schemas.Unexempted, auth=editor_key)
@Terms(TRUSTED_OWNER)
def unexempt_serials(request: KeyedRequest, gtin: GtinPath, body: schemas.SomeSerials) -> dict[str, int]:
    """Shoppers' scans count again, the earlier ones too."""
    with registries.editing(gtin, request.auth.acting_for(body), body.serials) as registry:
        return {"unexempted": exemptions.unexempt(registry, body.serials)}
