"""What the background worker does. Each job finds its work in the database, so none is ever lost."""

from closient.serve.worker import Job
from orgs import counters

JOBS = [
    Job("drop spent rate counters", every=60, run=counters.drop_spent),
]
