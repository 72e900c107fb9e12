"""A small simulated story, loaded through the product's own functions."""

from django.db import transaction

from closient.demo import cast, story, tour


@transaction.atomic
def load(base_url: str) -> str:
    """Load the story unless it is there already, and return how to try it."""
    is_new = not cast.exists()
    people = cast.assemble()
    if is_new:
        story.tell(people)
    return tour.text(base_url, people)
