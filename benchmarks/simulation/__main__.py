"""False alerts and clones caught, simulated: `python -m benchmarks.simulation [--seed N]`."""

import argparse
import os

import django

from benchmarks.simulation import counterfeits, hazards, honest, report
from benchmarks.simulation.world import World


def simulate(seed: int) -> None:
    # These settings use a throwaway embedded database, whatever the environment says.
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from benchmarks.simulation import cast, counters, playing, sealed, tills
    from closient.lib.db.migrate import ensure_migrated

    ensure_migrated()
    world = World(seed)
    stories = honest.population(world) + counterfeits.population(world)
    brand, chains = cast.Brand(), cast.chains(world.shops)
    player = playing.Player(stories, brand, chains)
    player.play()
    units = playing.look_up(stories)
    print(
        f"Simulated, with seed {seed}.",
        *report.honest(player.answers, units, player.refused),
        report.counterfeits(player.answers, units),
        report.cases(stories, playing.open_cases()),
        report.counters(counters.play(world.rng, brand, chains)),
        *report.hazards(
            "check", tills.play(hazards.population(World(seed), 1000), tills.check, brand, chains)
        ),
        *report.hazards(
            "batch", tills.play(hazards.population(World(seed), 2000), tills.batch, brand, chains)
        ),
        sealed.play(World(seed), brand),
        sep="\n\n",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.simulation")
    parser.add_argument("--seed", type=int, default=1)
    simulate(parser.parse_args().seed)
