"""What can be said about Citus without it. `make citus` runs a real cluster."""

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db.models import ForeignKey, UniqueConstraint

from closient.sharding import REFERENCE, SHARDED

MODELS = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
# These stay on the coordinator. A table that grows with units or scans belongs in SHARDED if it can be.
LOCAL = """
    auth_group auth_group_permissions auth_permission auth_user auth_user_groups auth_user_user_permissions
    axes_accessattempt axes_accessattemptexpiration axes_accessfailurelog axes_accesslog
    certifications_certificate certifications_certification certifications_certificationbody
    certifications_logo console_subscription console_upload django_admin_log django_content_type
    django_session orgs_apikey orgs_companyprefix orgs_email orgs_invitation orgs_member orgs_organization
    orgs_ratecounter orgs_sharedsecret orgs_untrustedproxy products_checkedprefix products_claimevent
    products_claimreport products_contribution products_product products_substance resolver_capture
    resolver_case resolver_caseevent resolver_caseshop
    resolver_delivery resolver_epcisevent
    resolver_link resolver_ownerday resolver_productday resolver_recall
    resolver_recallevent resolver_registry
    resolver_touched resolver_shop resolver_slip resolver_totalday resolver_watermark resolver_webhook
    resolver_withdrawalstamp resolver_lotexpiry
    resolver_notice resolver_noticedecision resolver_printrun resolver_rundownload resolver_unitcountry
    resolver_wrongcode resolver_noticedecision_withdrawals
""".split()  # noqa: SIM905


def test_every_table_has_its_place():
    assert sorted([*SHARDED, *REFERENCE, *LOCAL]) == sorted(MODELS)


def test_no_constraint_leads_to_or_from_a_table_on_the_workers():
    for table, model in MODELS.items():
        for field in model._meta.local_fields:
            if isinstance(field, ForeignKey) and field.db_constraint:
                assert {table, field.related_model._meta.db_table} <= set(LOCAL), field


@pytest.mark.parametrize(("table", "column"), SHARDED.items())
def test_whatever_is_unique_in_a_sharded_table_includes_the_unit_key(table, column):
    meta = MODELS[table]._meta
    uniques = [map(meta.get_field, c.fields) for c in meta.constraints if isinstance(c, UniqueConstraint)]
    for fields in (meta.pk_fields, *uniques):
        assert column in [field.column for field in fields]


def test_plain_postgresql_is_told_what_it_lacks(db):
    with pytest.raises(CommandError, match="lacks the Citus extension"):
        call_command("distribute")
