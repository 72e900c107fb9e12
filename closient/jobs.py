"""What the background worker does. Each job finds its work in the database, so none is ever lost."""

from closient.serve.worker import Job
from orgs import counters
from products import prefix_check

JOBS = [
    Job("check claims", every=1, run=prefix_check.check_claims),
    Job("drop spent rate counters", every=60, run=counters.drop_spent),
]
