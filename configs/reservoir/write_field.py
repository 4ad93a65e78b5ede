#!/usr/bin/python3
"""Prints field.grdecl: an invented reservoir with a fold, a slanted fault and a layer that pinches out."""

import itertools
import math
import random
import textwrap

NX, NY, NZ = 18, 10, 5
WIDTH = 50  # Of a cell, in metres.
FAULT = 9  # The cells from this i on have slid down.
PERMEABILITY = [300, 40, 600, 5, 150]  # Typical of each layer, in mD.


def pillar(i: int, j: int) -> list[float]:
    """The pillars lean with the fault, and stand upright at both ends of the field."""
    lean = 60 * (1 - abs(i - FAULT) / FAULT)
    return [WIDTH * i - lean, WIDTH * j, 1950, WIDTH * i + lean, WIDTH * j, 2250]


def depth(i: int, j: int, k: int, has_slid: bool) -> float:
    fold = -45 * math.sin(math.pi * i / NX) * math.sin(math.pi * (j + 2) / (NY + 4))
    throw = 70 - 5 * j if has_slid else 0
    thickness = [22, 18, 26, max(0, min(14, 3.5 * (14 - i))), 24]
    return round(2040 + fold + throw + sum(thickness[:k]), 1)


def permeability(i: int, j: int, k: int, noise: random.Random) -> float:
    """A winding channel of good sand, and scatter from cell to cell."""
    off_channel = j - 4.5 - 3 * math.sin(0.45 * i + k)
    return round(PERMEABILITY[k] * (0.3 + 2 * math.exp(-off_channel**2 / 3)) * 3**(noise.random() - 0.5), 1)


def print_array(keyword: str, values: list[float]) -> None:
    runs = [(value, len(list(same))) for value, same in itertools.groupby(values)]
    words = [f"{count}*{value:g}" if count > 1 else f"{value:g}" for value, count in runs]
    print(keyword, textwrap.fill(" ".join([*words, "/"]), 100, initial_indent=" ", subsequent_indent=" "), "", sep="\n")


def main() -> None:
    cells = list(itertools.product(range(NZ), range(NY), range(NX)))
    corners = itertools.product(range(2 * NZ), range(2 * NY), range(2 * NX))
    noise = random.Random(1)
    print(f"-- Written by write_field.py.\n\nSPECGRID\n {NX} {NY} {NZ} 1 F /\n")
    print_array("COORD", [number for j in range(NY + 1) for i in range(NX + 1) for number in pillar(i, j)])
    print_array("ZCORN", [depth((i + 1) // 2, (j + 1) // 2, (k + 1) // 2, i // 2 >= FAULT) for k, j, i in corners])
    print_array("ACTNUM", [int(i + j < NX + NY - 5) for _, j, i in cells])
    print_array("PERMX", [permeability(i, j, k, noise) for k, j, i in cells])
    print("COPY\n PERMX PERMY /\n PERMX PERMZ /\n/\n\nMULTIPLY\n PERMZ 0.1 /\n/\n")
    print(f"FAULTS\n 'MAIN' {FAULT} {FAULT} 1 {NY} 1 {NZ} 'X' /\n/")


if __name__ == "__main__":
    main()
