"""Every attack: each module of this package that has an `ATTACK`."""

from genomator_core.attacks.attack import Attack
from genomator_core.support.discovery import declared_in

ATTACKS: dict[str, Attack] = {
    attack.key: attack for attack in sorted(declared_in(__name__, "ATTACK"), key=lambda attack: attack.place)
}
